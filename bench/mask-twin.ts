// maskDistance with `to: "centers"` in plain TypeScript, to measure what WebAssembly and SIMD are worth.
//
// It has the structure of the core: a slice at a time, both sides at once, and each line in runs. Within a run it can
// use the core's bisection, or the stack of parabolas that suits scalar code.
import type { Field } from "isofront";

export type RunKernel = "stack" | "bisection";

class Lines {
  /** Node `i` is at `i + 1`, which leaves room for the voxels that end a run. */
  readonly heights: Float32Array;
  readonly inside: Uint8Array;
  readonly result: Float32Array;
  private readonly sources: Int32Array;
  private readonly starts: Float64Array;

  constructor(
    private readonly length: number,
    private readonly kernel: RunKernel,
  ) {
    this.heights = new Float32Array(length + 2).fill(Infinity);
    this.inside = new Uint8Array(length);
    this.result = new Float32Array(length);
    this.sources = new Int32Array(length + 3);
    this.starts = new Float64Array(length + 3);
  }

  transform(): void {
    const { heights, inside, length } = this;
    for (let start = 0, end = 1; start < length; start = end++) {
      while (end < length && inside[end] === inside[start]) end++;
      const before = heights[start];
      const after = heights[end + 1];
      if (start > 0) heights[start] = 0;
      if (end < length) heights[end + 1] = 0;
      let first = start;
      let last = end + 1;
      while (first <= last && heights[first] === Infinity) first++;
      while (first <= last && heights[last] === Infinity) last--;
      if (first > last) this.result.fill(Infinity, start, end);
      else if (this.kernel === "stack") this.stack(start, end, first, last);
      else this.bisect(start, end, first, last);
      heights[start] = before;
      heights[end + 1] = after;
    }
  }

  private stack(start: number, end: number, first: number, last: number): void {
    const { heights, sources, starts, result } = this;
    let top = 0;
    sources[0] = first;
    starts[0] = -Infinity;
    for (let q = first + 1; q <= last; q++) {
      const height = heights[q];
      if (height === Infinity) continue;
      let from: number;
      do {
        const p = sources[top];
        from = 0.5 * ((height - heights[p]) / (q - p) + q + p);
      } while (from <= starts[top] && top--);
      sources[++top] = q;
      starts[top] = from;
    }
    starts[top + 1] = Infinity;
    for (let slot = start + 1, piece = 0; slot <= end; slot++) {
      while (starts[piece + 1] < slot) piece++;
      const q = sources[piece];
      result[slot - 1] = heights[q] + (slot - q) * (slot - q);
    }
  }

  /** Scalar code gains nothing from blocks, so this bisects down to single nodes. */
  private bisect(start: number, end: number, first: number, last: number): void {
    const { heights, sources, result } = this;
    const count = end - start;
    sources[0] = first;
    sources[count + 1] = last;
    for (let step = 1 << (31 - Math.clz32(count)); step > 0; step >>= 1) {
      for (let i = step; i <= count; i += 2 * step) {
        const slot = start + i;
        const stop = sources[Math.min(i + step, count + 1)];
        let best = sources[i - step];
        let least = Infinity;
        for (let q = best; q <= stop; q++) {
          const value = heights[q] + (slot - q) * (slot - q);
          if (value < least) {
            least = value;
            best = q;
          }
        }
        sources[i] = best;
        result[slot - 1] = least;
      }
    }
  }
}

/** Leaves the distance to the next change along the first axis in `ahead`, in cells. */
function lookAhead(mask: Uint8Array, ahead: Float32Array, start: number, size: number): void {
  for (let i = start; i < start + size; i++) ahead[i] = mask[i] === mask[i + size] ? ahead[i + size] + 1 : 1;
}

/** Updates the distance to the previous change, and squares the nearer of the two into `squares`. */
function lookBehind(
  mask: Uint8Array,
  ahead: Float32Array,
  behind: Float32Array,
  start: number,
  squares: Float32Array,
): void {
  const size = behind.length;
  for (let i = 0; i < size; i++) {
    const back = start === 0 || mask[start + i] === mask[start + i - size] ? behind[i] + 1 : 1;
    const forward = ahead[start + i];
    behind[i] = back;
    squares[i] = back < forward ? back * back : forward * forward;
  }
}

function transformColumn(
  lines: Lines,
  mask: Uint8Array,
  start: number,
  squares: Float32Array,
  column: number,
  stride: number,
): void {
  const { heights, inside, result } = lines;
  for (let j = 0, at = column; j < inside.length; j++, at += stride) {
    heights[j + 1] = squares[at];
    inside[j] = mask[start + at];
  }
  lines.transform();
  for (let j = 0, at = column; j < inside.length; j++, at += stride) squares[at] = result[j];
}

function finishRow(
  lines: Lines,
  mask: Uint8Array,
  start: number,
  squares: Float32Array,
  h: number,
  out: Float32Array,
): void {
  const { heights, inside, result } = lines;
  heights.set(squares, 1);
  inside.set(mask.subarray(start, start + inside.length));
  lines.transform();
  for (let k = 0; k < inside.length; k++) out[start + k] = Math.sqrt(result[k]) * (inside[k] ? -h : h);
}

/** For a mask of zeros and ones on two or three axes, with the spacing `h` along each. */
export function maskDistanceTwin({ data, shape }: Field<Uint8Array>, h: number, kernel: RunKernel): Float32Array {
  const size = data.length / shape[0];
  const rowLength = shape[shape.length - 1];
  const out = new Float32Array(data.length).fill(Infinity, data.length - size);
  for (let start = data.length - 2 * size; start >= 0; start -= size) lookAhead(data, out, start, size);

  const [behind, squares] = [new Float32Array(size).fill(Infinity), new Float32Array(size)];
  const [columns, rows] = [new Lines(size / rowLength, kernel), new Lines(rowLength, kernel)];
  for (let start = 0; start < data.length; start += size) {
    lookBehind(data, out, behind, start, squares);
    for (let k = 0; shape.length === 3 && k < rowLength; k++)
      transformColumn(columns, data, start, squares, k, rowLength);
    for (let at = 0; at < size; at += rowLength)
      finishRow(rows, data, start + at, squares.subarray(at, at + rowLength), h, out);
  }
  return out;
}
