// What the attributes of an array say that is not obeyed, as warnings.
import { relative } from "node:path";
import { findImageOf } from "./ome.js";
import type { Source } from "./source.js";

/** By the CF conventions, which xarray follows, these turn stored values into others, or mark them as missing. */
const OF_VALUES: Record<string, unknown[]> = {
  scale_factor: [1],
  add_offset: [0],
  // The second is how xarray writes NaN in version 3.
  _FillValue: ["NaN", "AAAAAAAA+H8="],
  missing_value: ["NaN"],
  _Unsigned: [],
};
/** Tools for microscopy keep a spacing or a position in these, each in its own order of the axes. */
const OF_PLACE = [
  "resolution",
  "voxel_size",
  "pixelResolution",
  "element_size_um",
  "spacing",
  "scale",
  "offset",
  "transform",
];

function valueWarning({ path, array: { attrs } }: Source): string | false {
  const names = Object.keys(OF_VALUES).filter(
    (name) => (attrs?.[name] ?? null) !== null && !OF_VALUES[name].includes(attrs[name]),
  );
  return (
    names.length > 0 &&
    `${path} is read as it is stored, without its ${names.join(" and ")}. Give levels and labels as stored values.`
  );
}

function axisWarning({ path, names, shape }: Source): string | false {
  const name = names?.find((name, axis) => shape[axis] > 1 && /^(t|time|c|channels?|bands?)\^?$/i.test(String(name)));
  return !!name && `the axis "${name}" of ${path} is taken for one of space. To choose along it, store it as OME-Zarr.`;
}

async function scaleWarning({ path, array: { attrs } }: Source): Promise<string | false> {
  const found = await findImageOf(path);
  if (!found) {
    const names = OF_PLACE.filter((name) => attrs?.[name] !== undefined);
    return (
      names.length > 0 &&
      `${path} is read with spacing 1 and origin 0, without its ${names.join(" and ")}. Give the spacing with --spacing.`
    );
  }
  const { spacing, isSpace, unit, resolution } = found.image;
  return (
    `${path} is read with spacing 1, but its OME-Zarr group gives it the scale ` +
    `${[spacing.filter((_, axis) => isSpace[axis]).join(", "), unit].join(" ").trim()}. ` +
    `To use that, give ${relative("", found.group) || "."} as the input${resolution > 0 ? `, with --resolution ${resolution}` : ""}.`
  );
}

export async function assumptionsOf(source: Source, hasSpacing: boolean): Promise<(string | false | undefined)[]> {
  const ofGrid = source.image?.warnings ?? [axisWarning(source), !hasSpacing && (await scaleWarning(source))];
  return [...ofGrid, valueWarning(source)];
}
