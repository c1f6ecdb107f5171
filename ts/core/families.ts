// The embedded modules. Each is marked as pure, so that a bundler drops it unless a function that uses it is imported.
import distanceBindings from "../../core/distance/bindings.js";
import distanceModule from "../../core/distance/module.bin";
import flowBindings from "../../core/flow/bindings.js";
import flowModule from "../../core/flow/module.bin";
import frontBindings from "../../core/front/bindings.js";
import frontModule from "../../core/front/module.bin";
import geometryBindings from "../../core/geometry/bindings.js";
import geometryModule from "../../core/geometry/module.bin";
import imageBindings from "../../core/image/bindings.js";
import imageModule from "../../core/image/module.bin";
import labelsBindings from "../../core/labels/bindings.js";
import labelsModule from "../../core/labels/module.bin";
import maskBindings from "../../core/mask/bindings.js";
import maskModule from "../../core/mask/module.bin";
import pathsBindings from "../../core/paths/bindings.js";
import pathsModule from "../../core/paths/module.bin";
import sparseBindings from "../../core/sparse/bindings.js";
import sparseModule from "../../core/sparse/module.bin";
import trianglesBindings from "../../core/triangles/bindings.js";
import trianglesModule from "../../core/triangles/module.bin";
import { inflate } from "./inflate.js";
import { Family } from "./module.js";

/** Signed distances of level sets by every method, travel times and extension. */
export const distanceFamily = /* @__PURE__ */ new Family(() => inflate(distanceModule), distanceBindings);
/** Flows and fronts redistance through the family of distances. */
export const flowFamily = /* @__PURE__ */ new Family(() => inflate(flowModule), flowBindings);
export const frontFamily = /* @__PURE__ */ new Family(() => inflate(frontModule), frontBindings);
export const geometryFamily = /* @__PURE__ */ new Family(() => inflate(geometryModule), geometryBindings);
export const imageFamily = /* @__PURE__ */ new Family(() => inflate(imageModule), imageBindings);
export const labelsFamily = /* @__PURE__ */ new Family(() => inflate(labelsModule), labelsBindings);
export const maskFamily = /* @__PURE__ */ new Family(() => inflate(maskModule), maskBindings);
/** Travel times from points. */
export const pathsFamily = /* @__PURE__ */ new Family(() => inflate(pathsModule), pathsBindings);
export const sparseFamily = /* @__PURE__ */ new Family(() => inflate(sparseModule), sparseBindings);
/** Distances of meshes and outlines, and offsets. */
export const trianglesFamily = /* @__PURE__ */ new Family(() => inflate(trianglesModule), trianglesBindings);
