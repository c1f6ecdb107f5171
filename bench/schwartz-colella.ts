// Schwartz and Colella's march with what the public call keeps to itself: its patches, its start and its counts.
import type { Field } from "isofront";
import { encodeGrid, monitor, reader, writer } from "../ts/core/transfer.js";
import { encodeLevelSet } from "../ts/distance/level.js";
import { checkField } from "../ts/grid/field.js";
import { freshCore } from "./core.js";

interface Settings {
  band?: number;
  /** The half-width of the first band, in cells. */
  start?: number;
  /** Take the field as the distance in the first band. */
  asGiven?: boolean;
  /** The most nodes that a patch has along each axis. */
  patch?: number[];
  gradient?: boolean;
}

interface March {
  data: Float64Array;
  gradient: Float64Array[];
  /** How many nodes got a first value, how many the march accepted, and how many estimates that took. */
  started: number;
  accepted: number;
  estimates: number;
}

export function march(field: Field, settings: Settings = {}): March {
  const { band = Infinity, start, asGiven = false, patch = [] } = settings;
  const axes = checkField("field", field);
  const data = new Float64Array(field.data.length);
  const gradient = settings.gradient ? axes.map(() => new Float64Array(data.length)) : [];
  const [x, y, z] = gradient.map(writer);
  const core = freshCore();
  const levelSet = encodeLevelSet({ level: 0, band, singlePrecision: false });
  const problem = [encodeGrid(axes), reader("field", field.data, axes), levelSet] as const;
  const options = [start, asGiven, Uint32Array.from(patch)] as const;
  const [started, accepted, estimates] = core.schwartzColella(
    ...problem,
    ...options,
    writer(data),
    x,
    y,
    z,
    monitor("field", axes),
  );
  return { data, gradient, started, accepted, estimates };
}
