// What the pages of a TIFF file mean, and how large its pixels are, as ImageJ, OME and tifffile describe them.
import { nodeCount, stridesOf } from "../grid/axes.js";
import { damaged, unsupported } from "./bytes.js";
import type { Page } from "./tiff-directory.js";
import { commonUnit, converted } from "./units.js";
import { XYZ } from "./world.js";

export interface Stack {
  /** The numbers of times, of channels and of slices. */
  counts: number[];
  /** The index of the page at a time, a channel and a slice. */
  pageAt(position: number[]): number;
  /** Along x, y and z. One that the file does not give is missing. */
  spacing: (number | undefined)[];
  origin?: number[];
  unit?: string;
  warning?: string;
}

const [INCH, CENTIMETRE] = [2, 3];
/** Programs write these dots to an inch when they know nothing of the size. */
const PLACEHOLDER_RESOLUTIONS = [1, 72, 96];

const size = (value: unknown): number | undefined =>
  Number(value) > 0 && Number(value) < Infinity ? Number(value) : undefined;

/** `order` names the axes T, C and Z, with the one that varies fastest first. */
function inOrder(counts: number[], order: string): Stack["pageAt"] {
  const axes = [...order].reverse().map((name) => "TCZ".indexOf(name));
  const strides = stridesOf(axes.map((axis) => counts[axis]));
  return (position) => axes.reduce((sum, axis, i) => sum + position[axis] * strides[i], 0);
}

function inOneUnit(
  sizes: Stack["spacing"],
  units: (string | undefined)[],
): Pick<Stack, "spacing" | "unit" | "warning"> {
  const { unit, factors, warning } = commonUnit(units.map((name, i) => (sizes[i] ? name : units[0])));
  return { spacing: sizes.map((length, i) => length && converted(length, factors[i])), unit, warning };
}

const pixelSizes = (page: Page): Stack["spacing"] =>
  (["xResolution", "yResolution"] as const).map((tag) => size(1 / (page.number(tag) ?? 0)));

function fromImageJ(description: string, page: Page, pages: number): Stack {
  const text = (key: string): string | undefined =>
    new RegExp(`^${key}=(.*)$`, "m")
      .exec(description)?.[1]
      .replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  // tifffile counts the colours of a pixel as neither channels nor images.
  const [frames, channels] = [Number(text("frames") ?? 1), Number(text("channels") ?? 1)];
  const images = Number(text("images") ?? pages);
  const counts = [frames, channels, Number(text("slices") ?? images / frames / channels)];
  if (nodeCount(counts) !== images || (pages > 1 && images !== pages)) {
    throw damaged("TIFF", `its description does not agree with its ${pages} pages`);
  }
  const written = text("unit") ?? { [INCH]: "inch", [CENTIMETRE]: "cm" }[page.number("resolutionUnit") ?? 0];
  const unit = written && /^pixels?$/.test(written) ? undefined : written;
  const sizes = [...pixelSizes(page), size(Math.abs(Number(text("spacing"))))];
  const lengths = inOneUnit(sizes, [unit, text("yunit") ?? unit, text("zunit") ?? unit]);
  // ImageJ gives the pixel at which a coordinate is zero.
  const origin = XYZ.map((i) => 0 - (Number(text(`${"xyz"[i]}origin`)) || 0) * (lengths.spacing[i] ?? 1));
  return { counts, pageAt: inOrder(counts, "CZT"), origin, ...lengths };
}

/** The attributes of each element of a name, in a piece of XML. */
function elements(xml: string, name: string): Record<string, string | undefined>[] {
  const character = (_: string, hex: string, code: string): string =>
    String.fromCharCode(Number.parseInt(code, hex ? 16 : 10));
  return Array.from(xml.matchAll(new RegExp(`<(?:\\w{1,20}:)?${name}(?=[\\s/>])([^<>]*)`, "g")), ([, attributes]) =>
    Object.fromEntries(
      Array.from(attributes.matchAll(/\s(\w{1,40})\s*=\s*(["'])(.{0,200}?)\2/g), ([, key, , value]) => [
        key,
        value.replace(/&#(x?)([\da-f]+);/gi, character),
      ]),
    ),
  );
}

function fromOme(description: string, samples: number, pages: number): Stack {
  const images = elements(description, "Pixels");
  const xml = description.split(/<\/(?:\w{1,20}:)?Pixels>/, 1)[0];
  if (images.length === 0 || new Set(elements(xml, "UUID").map(({ FileName }) => FileName)).size > 1) {
    throw unsupported("The OME-TIFF file is one of a set that holds an image together. Save the image as one file.");
  }
  const [pixels] = images;
  const counts = [Number(pixels.SizeT), Number(pixels.SizeC) / samples, Number(pixels.SizeZ)];
  const order = pixels.DimensionOrder?.slice(2) ?? "";
  if ([...order].sort().join("") !== "CTZ" || !(nodeCount(counts) <= pages)) {
    throw damaged("TIFF", `its OME description does not agree with its ${pages} pages`);
  }
  const planeAt = inOrder(counts, order);
  // Each run puts some planes, from a first one on, on the pages from a first one on.
  const runs = elements(xml, "TiffData").map(({ IFD, PlaneCount, FirstT, FirstC, FirstZ }) => ({
    plane: planeAt([FirstT, FirstC, FirstZ].map((first) => Number(first ?? 0))),
    page: Number(IFD ?? 0),
    count: Number(PlaneCount ?? (IFD === undefined ? pages : 1)),
  }));
  const pageAt = (position: number[]): number => {
    const plane = planeAt(position);
    const run = runs.find((some) => plane >= some.plane && plane < some.plane + some.count);
    return runs.length === 0 ? plane : run ? run.page + plane - run.plane : -1;
  };
  const lengths = inOneUnit(
    [..."XYZ"].map((axis) => size(pixels[`PhysicalSize${axis}`])),
    [..."XYZ"].map((axis) => pixels[`PhysicalSize${axis}Unit`] ?? "µm"),
  );
  const warning = images.length > 1 ? `the file holds ${images.length} images, of which this is the first.` : undefined;
  return {
    counts,
    pageAt,
    ...lengths,
    unit: lengths.spacing[0] ? lengths.unit : undefined,
    warning: warning ?? lengths.warning,
  };
}

/** tifffile notes the shape of the array that it saved, and may name its axes. Those that are not z count volumes. */
function fromShape(description: string, pages: number): Pick<Stack, "counts" | "pageAt"> {
  const shape = /^\{.{0,999}"shape": \[([\d, ]{1,200})\]/.exec(description)?.[1].split(",").map(Number) ?? [];
  const leading = shape.slice(0, 1 + shape.findIndex((_, i) => nodeCount(shape.slice(0, i + 1)) === pages));
  const names = /"axes": "(\w+)"/.exec(description)?.[1] ?? "";
  const isTimeOrChannel = (i: number): boolean => names[i] === "T" || names[i] === "C";
  const depth = names.includes("Z") ? names.indexOf("Z") : leading.findLastIndex((_, i) => !isTimeOrChannel(i));
  const counts =
    leading.length === 0
      ? [1, 1, pages]
      : depth < 0 || depth >= leading.length
        ? [pages, 1, 1]
        : [nodeCount(leading.slice(0, depth)), nodeCount(leading.slice(depth + 1)), leading[depth]];
  return { counts, pageAt: inOrder(counts, "CZT") };
}

/** A resolution in dots to an inch or a centimetre becomes a spacing in millimetres, as in ITK. */
function fromResolution(page: Page): Pick<Stack, "spacing" | "unit"> {
  const [sizes, code] = [pixelSizes(page), page.number("resolutionUnit") ?? INCH];
  const millimetres = { [INCH]: 25.4, [CENTIMETRE]: 10 }[code];
  const perInch = sizes.map((length) => (millimetres && length ? 25.4 / millimetres / length : 1));
  const isPlaceholder = perInch.every((dots) => PLACEHOLDER_RESOLUTIONS.some((usual) => Math.abs(dots - usual) < 0.02));
  if (!millimetres || isPlaceholder) return { spacing: [] };
  return { spacing: sizes.map((length) => length && converted(length, millimetres)), unit: "mm" };
}

export function describeStack(first: Page, samples: number, pages: number): Stack {
  const description = first.text("description");
  if (description.startsWith("ImageJ=")) return fromImageJ(description, first, pages);
  if (/<(\w{1,20}:)?OME[\s>]/.test(description)) return fromOme(description, samples, pages);
  return { ...fromShape(description, pages), ...fromResolution(first) };
}
