// What the main entry point runs. It has the exports of index.ts, which supplies their types.
import { distanceFamily, maskFamily, trianglesFamily } from "./core/families.js";
import { runners } from "./core/instance.js";
import { leadingTo } from "./core/sharing.js";
import * as api from "./index.js";

export * from "./index.js";
export const init = /* @__PURE__ */ leadingTo(api.init, runners);
export const signedDistance = /* @__PURE__ */ leadingTo(api.signedDistance, distanceFamily);
export const maskDistance = /* @__PURE__ */ leadingTo(api.maskDistance, maskFamily);
export const meshDistance = /* @__PURE__ */ leadingTo(api.meshDistance, trianglesFamily);
