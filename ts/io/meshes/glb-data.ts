// The container of a GLB file, and the arrays in it.
import { isRecord, show } from "../../check.js";
import { decodeText } from "../../text.js";
import { damaged, unsupported, viewOf } from "../bytes.js";

export type Json = Record<string, unknown>;

/** By glTF's code: the getter, the bytes, and the value that stands for 1 if the numbers are normalised. */
const COMPONENTS = {
  5120: ["getInt8", 1, 127],
  5121: ["getUint8", 1, 255],
  5122: ["getInt16", 2, 32767],
  5123: ["getUint16", 2, 65535],
  5125: ["getUint32", 4, 1],
  5126: ["getFloat32", 4, 1],
} as const;

const WIDTHS = { SCALAR: 1, VEC3: 3, VEC4: 4, MAT4: 16 };

/** These extensions change where the triangles are, or how they are stored. */
const GEOMETRIC = /draco|meshopt|gpu_instancing|CESIUM_RTC/i;
/** These leave the triangles alone, or are obeyed. A file that requires any other is refused. */
const HARMLESS = /material|texture|light|technique|animation|audio|xmp|mesh_quantization|node_visibility/i;

function refuseExtension(name: unknown): void {
  if (name !== undefined)
    throw unsupported(`The GLB file needs ${show(name)}, which is not read. Export it without that.`);
}

/** Refuses a part of the file whose geometry depends on an extension, whether or not the file says that it is required. */
export function refuseExtensions({ extensions }: Json): void {
  refuseExtension(Object.keys(Object(extensions)).find((name) => GEOMETRIC.test(name)));
}

function whole(name: string, value: unknown): number {
  if (Number.isSafeInteger(value) && Number(value) >= 0) return Number(value);
  throw damaged("GLB", `it has ${show(value)} for ${name}`);
}

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

export class Glb {
  readonly json: Json;
  private readonly binary: Uint8Array;

  constructor(bytes: Uint8Array) {
    const word = (at: number): number => (at + 4 <= bytes.length ? viewOf(bytes).getUint32(at, true) : Infinity);
    const end = 20 + word(12);
    if (Math.max(word(8), end) > bytes.length) throw damaged("GLB", "it is shorter than its header says");
    if (word(4) !== 2) throw unsupported(`The GLB file has version ${word(4)}. Export it as glTF 2.0.`);
    try {
      this.json = Object(JSON.parse(decodeText(bytes.subarray(20, end))));
    } catch (cause) {
      throw damaged("GLB", "its description is not JSON", cause);
    }
    this.binary = bytes.subarray(end + 8, end + 8 + word(end));
    refuseExtension(
      listOf(this.json.extensionsRequired).find((name) => typeof name === "string" && !HARMLESS.test(name)),
    );
    refuseExtensions(this.json);
  }

  item(kind: string, index: unknown): Json {
    const item = listOf(this.json[kind])[whole(`an index of ${kind}`, index)];
    if (!isRecord(item)) throw damaged("GLB", `its ${kind} have no item ${index}`);
    return item;
  }

  /** The values of an accessor, which must have at least `least` items. */
  read(index: unknown, type: keyof typeof WIDTHS, least = 0): Float64Array {
    const [accessor, width] = [this.item("accessors", index), WIDTHS[type]];
    if (accessor.type !== type) throw damaged("GLB", `accessor ${index} has the wrong type`);
    const values = this.stored(accessor, width);
    if (values.length < width * least) throw damaged("GLB", `accessor ${index} has fewer than ${least} items`);
    if (isRecord(accessor.sparse)) {
      const { count, indices, values: given } = accessor.sparse;
      const changed = this.stored({ ...accessor, byteOffset: 0, ...Object(given), count }, width);
      for (const [i, place] of this.stored({ ...Object(indices), count }, 1).entries()) {
        if (!(place >= 0 && width * (place + 1) <= values.length))
          throw damaged("GLB", `accessor ${index} has no item ${place}`);
        values.set(changed.subarray(width * i, width * (i + 1)), width * place);
      }
    }
    return values;
  }

  private stored({ bufferView, byteOffset = 0, componentType, count, normalized }: Json, width: number): Float64Array {
    const [getter, size, unit] = COMPONENTS[whole("a component type", componentType) as keyof typeof COMPONENTS] ?? [];
    if (!getter) throw damaged("GLB", `it has the component type ${componentType}`);
    const length = width * whole("a count", count);
    // An accessor without a view is all zeros, but for its sparse values.
    if (bufferView === undefined && length <= this.binary.length) return new Float64Array(length);
    const view = this.item("bufferViews", bufferView);
    // Only the first buffer can be the file's own.
    if (this.item("buffers", view.buffer).uri !== undefined || view.buffer !== 0) {
      refuseExtensions(view);
      throw unsupported("The GLB file keeps its geometry in another file. Export it as one file.");
    }
    const [start, step] = [
      whole("an offset", view.byteOffset ?? 0),
      whole("a stride", view.byteStride ?? 0) || width * size,
    ];
    const data = viewOf(this.binary.subarray(start, start + whole("a length", view.byteLength)));
    const first = whole("an offset", byteOffset);
    if (step < width * size || (length > 0 && first + (length / width - 1) * step + width * size > data.byteLength)) {
      throw damaged("GLB", `buffer view ${bufferView} is too short for ${count} items`);
    }
    return new Float64Array(length).map((_, i) => {
      const value = data[getter](first + Math.floor(i / width) * step + (i % width) * size, true);
      return normalized ? Math.max(value / unit, -1) : value;
    });
  }
}
