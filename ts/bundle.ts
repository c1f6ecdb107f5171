// What the main entry point runs. It has the exports of index.ts, which supplies their types.
import { exact, withExactMethods } from "./arity.js";
import { distanceFamily, maskFamily, trianglesFamily } from "./core/families.js";
import { runners } from "./core/instance.js";
import { leadingTo } from "./core/sharing.js";
import * as api from "./index.js";

export * from "./index.js";
export const init = /* @__PURE__ */ leadingTo(/* @__PURE__ */ exact("init", api.init), runners);
export const signedDistance = /* @__PURE__ */ leadingTo(
  /* @__PURE__ */ exact("signedDistance", api.signedDistance),
  distanceFamily,
);
export const maskDistance = /* @__PURE__ */ leadingTo(
  /* @__PURE__ */ exact("maskDistance", api.maskDistance),
  maskFamily,
);
export const meshDistance = /* @__PURE__ */ leadingTo(
  /* @__PURE__ */ exact("meshDistance", api.meshDistance),
  trianglesFamily,
);
export const cellGrid = /* @__PURE__ */ exact("cellGrid", api.cellGrid);
export const closestPoints = /* @__PURE__ */ exact("closestPoints", api.closestPoints);
export const contour = /* @__PURE__ */ exact("contour", api.contour);
export const curvature = /* @__PURE__ */ exact("curvature", api.curvature);
export const difference = /* @__PURE__ */ exact("difference", api.difference);
export const extend = /* @__PURE__ */ exact("extend", api.extend);
export const gridAround = /* @__PURE__ */ exact("gridAround", api.gridAround);
export const imageDistance = /* @__PURE__ */ exact("imageDistance", api.imageDistance);
export const interpolate = /* @__PURE__ */ exact("interpolate", api.interpolate);
export const isosurface = /* @__PURE__ */ exact("isosurface", api.isosurface);
export const labelDistance = /* @__PURE__ */ exact("labelDistance", api.labelDistance);
export const measure = /* @__PURE__ */ exact("measure", api.measure);
export const normals = /* @__PURE__ */ exact("normals", api.normals);
export const offsetMesh = /* @__PURE__ */ exact("offsetMesh", api.offsetMesh);
export const polylineDistance = /* @__PURE__ */ exact("polylineDistance", api.polylineDistance);
export const sample = /* @__PURE__ */ exact("sample", api.sample);
export const shortestPath = /* @__PURE__ */ exact("shortestPath", api.shortestPath);
export const toTexture = /* @__PURE__ */ exact("toTexture", api.toTexture);
export const travelTime = /* @__PURE__ */ exact("travelTime", api.travelTime);
export const travelTimeFrom = /* @__PURE__ */ exact("travelTimeFrom", api.travelTimeFrom);
export const Front = /* @__PURE__ */ withExactMethods(api.Front);
export const TwoPhaseFlow = /* @__PURE__ */ withExactMethods(api.TwoPhaseFlow);
export const SparseLevelSet = /* @__PURE__ */ withExactMethods(api.SparseLevelSet);
