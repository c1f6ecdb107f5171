export { init } from "./core/init.js";
export { type ExtendOptions, extend } from "./distance/extend.js";
export { type ImageDistanceOptions, imageDistance } from "./distance/image.js";
export { type LabelDistanceOptions, labelDistance } from "./distance/label-distance.js";
export { type MaskDistanceOptions, maskDistance } from "./distance/mask.js";
export type { ClosestPointsOptions, SignedDistanceMethod, SignedDistanceOptions } from "./distance/methods.js";
export { shortestPath } from "./distance/path.js";
export { closestPoints, signedDistance } from "./distance/signed.js";
export { type TextureOptions, toTexture } from "./distance/texture.js";
export { type TravelTimeFromOptions, travelTimeFrom } from "./distance/travel-from.js";
export { type TravelTimeOptions, travelTime } from "./distance/travel-time.js";
export { IsofrontError, type IsofrontErrorCode } from "./error.js";
export { TwoPhaseFlow } from "./flow/flow.js";
export type { Boundary, FlowOptions, FlowSummary, Fluid } from "./flow/types.js";
export { type AdvanceOptions, Front } from "./front/front.js";
export type { FrontOptions, Motion, MotionFunction } from "./front/types.js";
export { difference, intersection, union } from "./geometry/combine.js";
export { curvature, normals } from "./geometry/derivatives.js";
export { interpolate } from "./geometry/interpolate.js";
export { type MeasureOptions, type Measures, measure } from "./geometry/measure.js";
export {
  type ContourOptions,
  contour,
  type IsosurfaceOptions,
  isosurface,
  type Mesh,
  type Polyline,
} from "./geometry/mesh.js";
export { type CellGridOptions, cellGrid, sample } from "./grid/sample.js";
export type { Field, FieldData, Grid } from "./grid/types.js";
export {
  type MeshDistanceOptions,
  meshDistance,
  type PolylineDistanceOptions,
  polylineDistance,
} from "./meshes/distance.js";
export { type GridAroundOptions, gridAround } from "./meshes/grid-around.js";
export { type OffsetMeshOptions, offsetMesh } from "./meshes/offset.js";
export { SparseLevelSet } from "./sparse/level-set.js";
export type { Formula } from "./sparse/types.js";
