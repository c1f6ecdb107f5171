// What the pages of a TIFF file mean, as ImageJ, OME, MetaMorph and tifffile describe them.
import { show } from "../check.js";
import { nodeCount, stridesOf } from "../grid/axes.js";
import { damaged, unsupported } from "./bytes.js";
import type { Page } from "./tiff-directory.js";
import { geoScale } from "./tiff-geo.js";
import { ignoredNotes } from "./tiff-ignored.js";
import { type PixelFormat, pixelFormat } from "./tiff-pixels.js";
import { inOneUnit, pixelSizes, RESOLUTION_UNITS, resolutionScale, type Scale, size } from "./tiff-scale.js";
import { converted, unitName } from "./units.js";
import { XYZ } from "./world.js";

interface Order {
  /** The axes that are not space, in the order in which they count the volumes. */
  axes: [name: string, length: number][];
  slices: number;
  /** The index of the page at a position along those axes and then among the slices. */
  pageAt(position: number[]): number;
}

interface Description extends Order, Scale {
  /** Whether signed values of 16 bits are stored with 32768 added. */
  isShifted?: boolean;
}

/** One image of a file. It may have a page for its first plane only, after which the others are stored. */
export interface Stack extends Description {
  pages: Page[];
  format: PixelFormat;
}

const AXIS_NAMES: Record<string, string | undefined> = { T: "time", C: "channel" };

/** `letters` names the axes of the pages, the slowest first. Z counts the slices. */
function inOrder(letters: string[], lengths: number[]): Order {
  const rank = (axis: number): number => ({ T: 0, C: 2, Z: 3 })[letters[axis]] ?? 1;
  const [sorted, strides] = [[...letters.keys()].sort((a, b) => rank(a) - rank(b)), stridesOf(lengths)];
  const depth = letters.lastIndexOf("Z");
  return {
    axes: sorted.filter((i) => i !== depth).map((i) => [AXIS_NAMES[letters[i]] ?? `index along axis ${i}`, lengths[i]]),
    slices: lengths[depth] ?? 1,
    pageAt: (position) => sorted.reduce((sum, axis, i) => sum + position[i] * strides[axis], 0),
  };
}

function fromImageJ(description: string, page: Page, pages: number): Description {
  const text = (key: string): string | undefined =>
    new RegExp(`^${key}=(.*)$`, "m")
      .exec(description)?.[1]
      .replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  // tifffile counts the colours of a pixel as neither channels nor images.
  const [frames, channels] = [Number(text("frames") ?? 1), Number(text("channels") ?? 1)];
  const images = Number(text("images") ?? pages);
  const counts = [frames, Number(text("slices") ?? images / frames / channels), channels];
  if (nodeCount(counts) !== images || (pages > 1 && images !== pages)) {
    throw damaged("TIFF", `its description does not agree with its ${pages} pages`);
  }
  const tagged = RESOLUTION_UNITS[page.number("resolutionUnit") ?? 0];
  const written = text("unit") ?? tagged;
  const unit = written && /^pixels?$/.test(written) ? undefined : unitName(written);
  // Of two units that disagree ImageJ takes that of the description, but it converts centimetres to micrometres.
  const isConverted = tagged === "cm" && unit === "µm";
  const sizes = [
    ...pixelSizes(page).map((length) => length && converted(length, isConverted ? 1e4 : 1)),
    // It leaves out a spacing of 1.
    size(Math.abs(Number(text("spacing") ?? (text("zunit") && 1)))),
  ];
  const lengths = inOneUnit(sizes, [unit, text("yunit") ?? unit, text("zunit") ?? unit]);
  // ImageJ gives the pixel at which a coordinate is zero.
  const origin = XYZ.map((i) => 0 - (Number(text(`${"xyz"[i]}origin`)) || 0) * (lengths.spacing[i] ?? 1));
  // The function 0 is the straight line c0 + c1 × value.
  const isLine = (first: number): boolean =>
    text("cf") === "0" && Number(text("c0")) === first && Number(text("c1")) === 1;
  const isShifted = isLine(-32768) && pixelFormat(page).type === "u2";
  lengths.warnings.push(
    text("cf") && !isShifted && !isLine(0) && "ImageJ's calibration of the values is ignored, so they are as stored.",
    tagged &&
      unit &&
      tagged !== unit &&
      !isConverted &&
      `the file has both the units ${tagged} and ${unit}. As in ImageJ, ${unit} is taken.`,
  );
  return { ...inOrder([..."TZC"], counts), ...lengths, origin, isShifted };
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

/** OME can fold a further axis, such as the angle of view, into the first image's z, where it varies fastest. */
function moduloAlongZ(description: string): Order["axes"][0] {
  const image = description.split(/<\/(?:\w{1,20}:)?Image>/, 1)[0];
  const own = new Set(elements(image, "AnnotationRef").map(({ ID }) => ID));
  const note = description
    .split(/(?=<(?:\w{1,20}:)?XMLAnnotation\s)/)
    .find((xml) => xml.includes("ModuloAlongZ") && (own.size === 0 || own.has(elements(xml, "XMLAnnotation")[0]?.ID)));
  const [modulo] = elements(note ?? "", "ModuloAlongZ");
  if (!note || !modulo) return ["modulo", 1];
  const labels = elements(note.split("ModuloAlongZ")[1], "Label").length;
  const steps = Math.floor((Number(modulo.End) - Number(modulo.Start)) / Number(modulo.Step ?? 1) + 1e-6);
  return [/^\w+$/.test(modulo.Type ?? "") ? `modulo ${modulo.Type}` : "modulo", modulo.End ? steps + 1 : labels];
}

function fromOme(description: string, samples: number, pages: number): Description {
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
  const letters = [...order].reverse();
  const planes = inOrder(
    letters,
    letters.map((letter) => counts["TCZ".indexOf(letter)]),
  );
  const [planeAt, modulo] = [planes.pageAt, moduloAlongZ(description)];
  // Each run puts some planes, from a first one on, on the pages from a first one on.
  const runs = elements(xml, "TiffData").map(({ IFD, PlaneCount, FirstT, FirstC, FirstZ }) => ({
    plane: planeAt([FirstT, FirstC, FirstZ].map((first) => Number(first ?? 0))),
    page: Number(IFD ?? 0),
    count: Number(PlaneCount ?? (IFD === undefined ? pages : 1)),
  }));
  const pageAt = ([time, channel, folded, slice]: number[]): number => {
    const plane = planeAt([time, channel, slice * modulo[1] + folded]);
    const run = runs.find((some) => plane >= some.plane && plane < some.plane + some.count);
    return runs.length === 0 ? plane : run ? run.page + plane - run.plane : -1;
  };
  const lengths = inOneUnit(
    [..."XYZ"].map((axis) => size(pixels[`PhysicalSize${axis}`])),
    [..."XYZ"].map((axis) => pixels[`PhysicalSize${axis}Unit`] ?? "µm"),
  );
  lengths.warnings.push(images.length > 1 && `the file holds ${images.length} images, of which this is the first.`);
  return {
    axes: [...planes.axes, modulo],
    slices: planes.slices / modulo[1],
    pageAt,
    ...lengths,
    unit: lengths.spacing[0] ? lengths.unit : undefined,
  };
}

/** MetaMorph has a record for each plane, which starts with the distance to the next, and pairs of a setting and its place. */
function fromMetaMorph(page: Page, pages: number): Description {
  const [{ file }, settings] = [page, new Map<number, number>()];
  for (let i = 0, at = page.start("metaMorphSettings"); i < page.count("metaMorphSettings"); i++, at += 8)
    settings.set(file.integer(at, 4), file.integer(at + 4, 4));
  const [isCalibrated, x, y, name] = [3, 4, 5, 6].map((setting) => settings.get(setting));
  const planes = pages > 1 ? pages : page.count("metaMorphPlanes");
  const records = page.start("metaMorphPlanes");
  // The distance is signed, since a stack may be taken downwards.
  const depth = size(Math.abs((file.integer(records, 4) | 0) / file.integer(records + 4, 4)));
  const order = inOrder([depth || pages > 1 ? "Z" : "T"], [planes]);
  if (isCalibrated && x && y) {
    const unit = name ? unitName(file.text(name + 4, file.integer(name, 4))) : undefined;
    return { ...order, spacing: [size(file.fraction(x)), size(file.fraction(y)), depth], unit };
  }
  const warning = `the file's slices are ${depth} apart, but it does not say how large its pixels are, so that is taken as 1.`;
  return {
    ...order,
    spacing: [undefined, undefined, depth],
    warnings: [order.slices > 1 && depth !== undefined && warning],
  };
}

/** The shape of the array that tifffile saved from this page on, if it did. */
function shapeOf(page: Page): number[] | undefined {
  const found = /^(?:\{.{0,999}"shape": ?\[|shape=\()([\d, ]{1,200})[\])]/.exec(page.text("description"));
  return found?.[1].split(",").filter(Boolean).map(Number);
}

/** tifffile may name the axes of its array. If none is z, the slices are along the last one that has no meaning. */
function fromShape(first: Page, format: PixelFormat, pages: number): Description {
  const [description, shape = []] = [first.text("description"), shapeOf(first)];
  const claimed = nodeCount(shape) / (format.depth * format.height * format.width * format.samples);
  const planes = pages === 1 && /"truncated": ?true/.test(description) ? claimed : pages;
  const leading =
    claimed !== planes
      ? []
      : shape.slice(0, 1 + shape.findIndex((_, i) => nodeCount(shape.slice(0, i + 1)) === planes));
  const written = /"axes": ?"(\w{1,32})"/.exec(description)?.[1];
  const names = written && written.indexOf("YX") >= leading.length ? written : "";
  const letters = leading.map((_, i) => names[i] ?? "Q");
  const depth = letters.findLastIndex((letter) => "QI".includes(letter));
  if (depth >= 0 && !names.includes("Z") && format.depth === 1) letters[depth] = "Z";
  const scale = geoScale(first) ?? resolutionScale(first);
  const warnings = [
    ...(scale.warnings ?? []),
    written &&
      !names &&
      `the file names its axes ${written}, but its pages are taken as z, its rows as y and its columns as x.`,
    shape.length > 0 &&
      claimed > 1 &&
      claimed !== planes &&
      `the file claims the shape ${show(shape)}, but its pages are ${pages}, which are read as slices.`,
    ignoredNotes(first),
  ];
  return { ...(leading.length > 0 ? inOrder(letters, leading) : inOrder(["Z"], [planes])), ...scale, warnings };
}

/** Each array of tifffile's is an image, unless it is a single plane. Other pages make one for each size and type. */
function splitPages(pages: Page[]): Page[][] {
  const images = new Map<string, Page[]>();
  let array = -1;
  for (const [i, page] of pages.entries()) {
    const [shape, format] = [shapeOf(page), pixelFormat(page)];
    const planes = shape && nodeCount(shape) / (format.height * format.width * format.samples);
    // Some programs copy the first page's description to all the others.
    const isCopy =
      array >= 0 &&
      i === array + 1 &&
      !page.text("description").includes('"truncated"') &&
      page.text("description") === pages[array].text("description");
    if (isCopy && format.depth === 1) return [pages];
    if (planes) array = planes > 1 ? i : -1;
    const key = JSON.stringify([array, format]);
    if (!images.get(key)?.push(page)) images.set(key, [page]);
  }
  return [...images.values()];
}

export function describeStacks(all: Page[]): Stack[] {
  const [first, format, description] = [all[0], pixelFormat(all[0]), all[0].text("description")];
  const whole = (described: Description): Stack[] => [{ ...described, pages: all, format }];
  if (description.startsWith("ImageJ=")) return whole(fromImageJ(description, first, all.length));
  if (/<(\w{1,20}:)?OME[\s>]/.test(description)) return whole(fromOme(description, format.samples, all.length));
  if (first.count("metaMorphPlanes") > 0) return whole(fromMetaMorph(first, all.length));
  return splitPages(all).map((pages) => {
    const own = pixelFormat(pages[0]);
    return { ...fromShape(pages[0], own, pages.length), pages, format: own };
  });
}
