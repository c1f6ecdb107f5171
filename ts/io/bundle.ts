// What the entry point `isofront/io` runs. It has the exports of index.ts, which supplies their types.
import { exact } from "../arity.js";
import * as api from "./index.js";

export const readField = /* @__PURE__ */ exact("readField", api.readField);
export const readLevelSet = /* @__PURE__ */ exact("readLevelSet", api.readLevelSet);
export const readMesh = /* @__PURE__ */ exact("readMesh", api.readMesh);
export const writeField = /* @__PURE__ */ exact("writeField", api.writeField);
export const writeLevelSet = /* @__PURE__ */ exact("writeLevelSet", api.writeLevelSet);
export const writeMesh = /* @__PURE__ */ exact("writeMesh", api.writeMesh);
