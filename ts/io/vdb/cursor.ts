// Reads the numbers and strings of a .vdb file in turn, and never past its end.
import type { IsofrontError } from "../../error.js";
import { decodeText } from "../../text.js";
import { damaged, viewOf } from "../bytes.js";

export const broken = (reason: string, cause?: unknown): IsofrontError => damaged(".vdb", reason, cause);

export class Cursor {
  private readonly view: DataView;

  constructor(
    private readonly file: Uint8Array,
    public at = 0,
  ) {
    this.view = viewOf(file);
  }

  /** Refuses a count of things, of at least `size` bytes each, that the rest of the file cannot hold. */
  expect(count: number, size: number): number {
    if (count < 0 || count * size > this.file.length - this.at) throw broken("it ends too soon");
    return count;
  }

  /** Returns where the bytes that it passes start. */
  private pass(length: number): number {
    this.at += this.expect(length, 1);
    return this.at - length;
  }

  /** A view, and no copy. */
  bytes(length: number): Uint8Array {
    return this.file.subarray(this.pass(length), this.at);
  }

  byte(): number {
    return this.file[this.pass(1)];
  }

  int32(): number {
    return this.view.getInt32(this.pass(4), true);
  }

  int64(): number {
    return (this.int32() >>> 0) + this.int32() * 2 ** 32;
  }

  float(): number {
    return this.view.getFloat32(this.pass(4), true);
  }

  doubles(count: number): number[] {
    return Array.from({ length: count }, () => this.view.getFloat64(this.pass(8), true));
  }

  /** Bytes that follow their count. */
  counted(): Uint8Array {
    return this.bytes(this.int32());
  }

  /** A name. No real one is as long as the part that is kept. */
  text(): string {
    return decodeText(this.counted().subarray(0, 4096));
  }
}
