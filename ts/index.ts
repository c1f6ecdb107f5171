export { init } from "./core/module.js";
export { type ExtendOptions, extend } from "./distance/extend.js";
export { type MaskDistanceOptions, maskDistance } from "./distance/mask.js";
export type { SignedDistanceOptions } from "./distance/methods.js";
export { closestPoints, signedDistance } from "./distance/signed.js";
export { type TravelTimeOptions, travelTime } from "./distance/travel-time.js";
export { IsofrontError } from "./error.js";
export { cellGrid, sample } from "./grid/sample.js";
export type { Field, Grid } from "./grid/types.js";
