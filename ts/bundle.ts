// What the main entry point runs. It has the exports of index.ts, which supplies their types.
import { distanceFamily, maskFamily, trianglesFamily } from "./core/families.js";
import { withFamily } from "./core/sharing.js";
import * as api from "./index.js";

export * from "./index.js";
export const signedDistance = /* @__PURE__ */ withFamily(api.signedDistance, distanceFamily);
export const maskDistance = /* @__PURE__ */ withFamily(api.maskDistance, maskFamily);
export const meshDistance = /* @__PURE__ */ withFamily(api.meshDistance, trianglesFamily);
