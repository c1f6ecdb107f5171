// OME-Zarr 0.4 and 0.5: a group whose attributes list the resolutions of an image, and say where each lies.
import { readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { isFiniteNumber, isRecord, show } from "../check.js";
import { IsofrontError } from "../error.js";
import { commonUnit, converted } from "../io/units.js";
import { unlessMissing } from "./folder.js";
import { parseMetadata } from "./metadata.js";

interface OmeAxis {
  name: string;
  type?: string;
  unit?: string;
  orientation?: unknown;
}

interface Transform {
  type: string;
  scale?: number[];
  translation?: number[];
}

interface Multiscale {
  /** How many images the group lists, of which this is the first. */
  count: number;
  axes: OmeAxis[];
  datasets: { path: string; coordinateTransformations?: Transform[] }[];
  /** These follow those of each resolution. */
  coordinateTransformations?: Transform[];
}

/** One resolution of an image. Each list has an item for each axis of its array. */
export interface OmeImage {
  multiscale: Multiscale;
  resolution: number;
  /** The folder of the array, from that of the group. */
  path: string;
  isSpace: boolean[];
  /** In `unit` along the axes of space, and 1 along the others. */
  spacing: number[];
  origin: number[];
  unit?: string;
  warnings: (string | false | undefined)[];
}

/** The first image that the attributes of a group list, if they list any. */
export async function readMultiscale(group: string): Promise<Multiscale | undefined> {
  for (const name of ["zarr.json", ".zattrs"]) {
    const bytes = await unlessMissing(readFile(join(group, name)));
    const document = bytes && Object(parseMetadata(bytes));
    const attributes = name === ".zattrs" ? document : document?.attributes;
    const { multiscales, version } = Object(attributes?.ome ?? attributes);
    const first = multiscales?.[0];
    if (!isRecord(first) || !Array.isArray(first.datasets)) continue;
    const stated = version && attributes.ome ? version : first.version;
    if (stated !== undefined && !/^0\.[1-5](?!\d)/.test(String(stated))) {
      const message = `${group} is OME-Zarr ${show(stated)}, and isofront reads 0.4 and 0.5. Give one of its arrays, with its spacing.`;
      throw new IsofrontError("UNSUPPORTED", message);
    }
    return { ...first, count: multiscales.length } as unknown as Multiscale;
  }
  return undefined;
}

/** The scale and the translation that a list of transforms amounts to. */
function compose(group: string, transforms: Transform[], axes: number): [number[], number[]] {
  let [scale, translation] = [Array<number>(axes).fill(1), Array<number>(axes).fill(0)];
  for (const transform of transforms.filter(({ type }) => type !== "identity")) {
    const isScale = transform.type === "scale";
    const values = isScale ? transform.scale : transform.type === "translation" ? transform.translation : undefined;
    if (!Array.isArray(values) || values.length !== axes || !values.every(isFiniteNumber)) {
      const message = `${group} has a transform ${show(transform.type)} that is not a scale or translation of ${axes} numbers.`;
      throw new IsofrontError("UNSUPPORTED", `${message} Give one of its arrays, with its spacing.`);
    }
    if (isScale) scale = scale.map((x, axis) => x * values[axis]);
    translation = translation.map((x, axis) => (isScale ? x * values[axis] : x + values[axis]));
  }
  return [scale, translation];
}

export function chooseResolution(group: string, multiscale: Multiscale, resolution = 0): OmeImage {
  const { axes, datasets, coordinateTransformations: shared } = multiscale;
  if (resolution >= datasets.length) {
    const message = `resolution must be below ${datasets.length}, the number that ${group} has, but it is ${resolution}.`;
    throw new IsofrontError("INVALID_OPTION", message);
  }
  const { path, coordinateTransformations: own } = datasets[resolution];
  if (typeof path !== "string" || path.split(/[\\/]/).includes("..")) {
    throw new IsofrontError("INVALID_FILE", `${group} lists the array ${show(path)}, which is not within it.`);
  }
  if (!Array.isArray(axes) || !axes.every(isRecord) || !Array.isArray(own)) {
    const fix = `Give one of its arrays, such as ${join(group, path)}, with its spacing.`;
    throw new IsofrontError("UNSUPPORTED", `${group} has no scale, as in OME-Zarr before 0.4. ${fix}`);
  }
  const [scale, translation] = compose(group, [...own, ...(shared ?? [])], axes.length);
  const isSpace = axes.map(({ name, type }) => (type ? type === "space" : /^[xyz]$/i.test(name)));
  // The unit is that of the last axis, which is usually x.
  const spatial = [...axes.keys()].filter((axis) => isSpace[axis]).reverse();
  if (spatial.length < 1 || spatial.length > 3 || !spatial.every((axis) => scale[axis] > 0)) {
    throw new IsofrontError(
      "INVALID_FILE",
      `${group} must have one to three axes of space, each with a positive scale.`,
    );
  }
  const { unit, factors, warning } = commonUnit(spatial.map((axis) => axes[axis].unit));
  const inUnit = (values: number[], otherwise: number): number[] =>
    values.map((x, axis) => (isSpace[axis] ? converted(x, factors[spatial.indexOf(axis)]) : otherwise));
  return {
    multiscale,
    resolution,
    path,
    isSpace,
    spacing: inUnit(scale, 1),
    origin: inUnit(translation, 0),
    unit,
    warnings: [
      warning,
      multiscale.count > 1 &&
        `${group} lists ${multiscale.count} images, and the first is read. For another, give its array, with its spacing.`,
      axes.some(({ orientation }) => orientation) && `the anatomical orientation of the axes of ${group} is not used.`,
    ],
  };
}

/** The group that lists an array as one of its resolutions, which may be some folders up. */
export async function findImageOf(array: string): Promise<{ group: string; image: OmeImage } | undefined> {
  const path = resolve(array);
  for (let group = dirname(path), depth = 0; depth < 3; group = dirname(group), depth++) {
    try {
      const multiscale = await readMultiscale(group);
      const resolution = multiscale?.datasets.findIndex((dataset) => resolve(group, dataset.path) === path) ?? -1;
      if (multiscale && resolution >= 0) return { group, image: chooseResolution(group, multiscale, resolution) };
    } catch {
      // What is wrong with a folder above an array does not keep the array from being read.
    }
  }
  return undefined;
}

/**
 * The files of a group whose one array, `path`, lies over the image. `corner` is the index of its time and channel in
 * the image.
 */
export function groupFiles(image: OmeImage, corner: number[], version: 2 | 3, path: string): Record<string, object> {
  const { axes, datasets, coordinateTransformations: shared } = image.multiscale;
  const [scale, start] = compose("", datasets[image.resolution].coordinateTransformations ?? [], axes.length);
  const translation = start.map((x, axis) => (axes[axis].type === "time" ? x + corner[axis] * scale[axis] : x));
  const coordinateTransformations = [
    { type: "scale", scale },
    ...(translation.some(Boolean) ? [{ type: "translation", translation }] : []),
  ];
  const multiscale = {
    name: "distance",
    axes,
    datasets: [{ path, coordinateTransformations }],
    coordinateTransformations: shared,
  };
  if (version === 2)
    return { ".zgroup": { zarr_format: 2 }, ".zattrs": { multiscales: [{ version: "0.4", ...multiscale }] } };
  const attributes = { ome: { version: "0.5", multiscales: [multiscale] } };
  return { "zarr.json": { zarr_format: 3, node_type: "group", attributes } };
}
