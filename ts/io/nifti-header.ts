// The fields of a NIfTI header that we read and write.
import { viewOf } from "./bytes.js";

export const HEADER_SIZES = [348, 540];
export const UNITS: (string | undefined)[] = [undefined, "m", "mm", "µm"];
/** The start of a description that names a unit which the code for units does not give. */
export const UNIT_NOTE = "isofront unit=";
export const CODES: Record<string, number> = {
  u1: 2,
  i2: 4,
  i4: 8,
  f4: 16,
  f8: 64,
  i1: 256,
  u2: 512,
  u4: 768,
  i8: 1024,
  u8: 1280,
};

const WIDTHS = { Uint8: 1, Int16: 2, Int32: 4, BigInt64: 8, Float32: 4, Float64: 8 };
type Place = [offset: number, type: keyof typeof WIDTHS];

/** How many numbers each has, and where they are in NIfTI-1 and in NIfTI-2. */
const FIELDS = {
  size: [1, [0, "Int32"], [0, "Int32"]],
  magic: [4, [344, "Uint8"], [4, "Uint8"]],
  intent: [1, [68, "Int16"], [504, "Int32"]],
  /** The code, and the bits of a value. */
  datatype: [2, [70, "Int16"], [12, "Int16"]],
  dim: [8, [40, "Int16"], [16, "BigInt64"]],
  pixdim: [8, [76, "Float32"], [104, "Float64"]],
  offset: [1, [108, "Float32"], [168, "BigInt64"]],
  scaling: [2, [112, "Float32"], [176, "Float64"]],
  units: [1, [123, "Uint8"], [500, "Int32"]],
  description: [80, [148, "Uint8"], [240, "Uint8"]],
  formCodes: [2, [252, "Int16"], [344, "Int32"]],
  /** Its last three components, and the origin. */
  quaternion: [6, [256, "Float32"], [352, "Float64"]],
  sform: [12, [280, "Float32"], [400, "Float64"]],
} satisfies Record<string, [number, Place, Place]>;

export class Header {
  /** The length of `bytes` tells the version. */
  constructor(
    readonly bytes: Uint8Array,
    private readonly littleEndian = true,
  ) {}

  get(name: keyof typeof FIELDS): number[] {
    const [offset, type] = this.place(name);
    return Array.from({ length: FIELDS[name][0] }, (_, i) =>
      Number(viewOf(this.bytes)[`get${type}`](offset + i * WIDTHS[type], this.littleEndian)),
    );
  }

  set(name: keyof typeof FIELDS, values: number[]): void {
    const [[offset, type], view] = [this.place(name), viewOf(this.bytes)];
    for (const [i, value] of values.entries()) {
      if (type === "BigInt64") view.setBigInt64(offset + 8 * i, BigInt(value), this.littleEndian);
      else view[`set${type}`](offset + i * WIDTHS[type], value, this.littleEndian);
    }
  }

  private place(name: keyof typeof FIELDS): Place {
    return FIELDS[name][this.bytes.length === HEADER_SIZES[0] ? 1 : 2];
  }
}
