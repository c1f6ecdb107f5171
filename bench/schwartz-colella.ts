// Schwartz and Colella's march with what the public call keeps to itself: its patches, its start and its counts.
import type { Field } from "isofront";
import { monitor, reader, writer } from "../ts/core/transfer.js";
import { smallestMagnitude } from "../ts/distance/level.js";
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
  const levelSet = { level: 0, insideAbove: false, band, smallest: smallestMagnitude(false) };
  const options = { levelSet, startWidth: start, startAsGiven: asGiven, patchShape: patch };
  const outputs = { distance: writer(data), gradient: gradient.map(writer) };
  const source = reader("field", field.data, axes);
  const counts = freshCore().schwartzColella(axes, source, options, outputs, monitor("field", axes));
  if (!counts) throw new Error("The march failed");
  return { data, gradient, started: counts.started, accepted: counts.accepted, estimates: counts.estimates };
}
