// WENO5 and third-order Runge-Kutta in plain TypeScript, on a whole bounded grid of equal cells, for the core to be timed
// against. It has the core's weights, with their single division, and its ghosts.
import type { Field } from "isofront";

type Values = Float32Array | Float64Array;

const GHOSTS = 3;

/** Adds the transport along one axis to the rates of a row. */
function transport(
  values: Values,
  place: number,
  stride: number,
  wind: Values,
  rates: Values,
  from: number,
  to: number,
): void {
  for (let node = from, at = place; node < to; node++, at++) {
    const speed = wind[node];
    const step = speed < 0 ? -stride : stride;
    const far = values[at - 2 * step];
    const behind = values[at - step];
    const own = values[at];
    const ahead = values[at + step];
    const middle = own - behind;
    const before = behind - far;
    const after = ahead - own;
    const a = before - (far - values[at - 3 * step]);
    const b = middle - before;
    const c = after - middle;
    const d = values[at + 2 * step] - ahead - after;
    const x = a - b;
    const y = b - c;
    const z = c - d;
    const first = (13 / 3) * x * x + ((x - 2 * b) * (x - 2 * b) + 4e-6);
    const second = (13 / 3) * y * y + ((b + c) * (b + c) + 4e-6);
    const third = (13 / 3) * z * z + ((z + 2 * c) * (z + 2 * c) + 4e-6);
    const tripled = 3 * first * first;
    const upwind = second * second * (third * third);
    const downwind = tripled * (second * second);
    const shift = (2 * upwind * (y - x) + downwind * (z - y)) / (upwind + 2 * tripled * (third * third) + downwind);
    rates[node] += Math.abs(speed) * (middle + (b + 2 * c + shift) * (1 / 6));
  }
}

export class AdvectionTwin {
  /** In cells, with ghosts. */
  private readonly values: Values;
  private readonly start: Values;
  private readonly rates: Values;
  private readonly strides: number[];
  private readonly columns: number;
  /** The place of each row, and pairs of a ghost and the node that it repeats. */
  private readonly rows: Int32Array;
  private readonly ghosts: Int32Array;

  constructor(
    { data, shape }: Field<Values>,
    private readonly h: number,
    private readonly velocity: Values[],
  ) {
    const padded = shape.map((length) => length + 2 * GHOSTS);
    const strideOf = (lengths: number[], axis: number): number => lengths.slice(axis + 1).reduce((a, b) => a * b, 1);
    this.strides = padded.map((_, axis) => strideOf(padded, axis));
    this.columns = shape[shape.length - 1];
    const plain = shape.map((_, axis) => strideOf(shape, axis));
    const index = (node: number, axis: number): number => Math.floor(node / plain[axis]) % shape[axis];
    const place = (node: number): number =>
      this.strides.reduce((sum, stride, axis) => sum + (index(node, axis) + GHOSTS) * stride, 0);
    const allocate = (length: number): Values =>
      data instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);
    [this.values, this.start, this.rates] = [strideOf(padded, -1), data.length, data.length].map(allocate);
    this.rows = Int32Array.from({ length: data.length / this.columns }, (_, row) => place(row * this.columns));
    const ghosts: number[] = [];
    for (let node = 0; node < data.length; node++) {
      this.values[this.rows[Math.floor(node / this.columns)] + (node % this.columns)] = data[node] / h;
      for (let axis = 0; axis < shape.length; axis++) {
        const outward = Number(index(node, axis) === shape[axis] - 1) - Number(index(node, axis) === 0);
        for (let layer = 1; outward !== 0 && layer <= GHOSTS; layer++)
          ghosts.push(place(node) + outward * layer * this.strides[axis], place(node));
      }
    }
    this.ghosts = Int32Array.from(ghosts);
  }

  step(dt: number): void {
    const { values, start, rates, rows, columns, ghosts, strides, velocity } = this;
    for (const share of [1, 1 / 4, 2 / 3]) {
      for (let i = 0; i < ghosts.length; i += 2) values[ghosts[i]] = values[ghosts[i + 1]];
      for (let row = 0; row < rows.length; row++) {
        const from = row * columns;
        rates.fill(0, from, from + columns);
        for (let axis = 0; axis < strides.length; axis++)
          transport(values, rows[row], strides[axis], velocity[axis], rates, from, from + columns);
      }
      for (let row = 0; row < rows.length; row++) {
        if (share === 1) start.set(values.subarray(rows[row], rows[row] + columns), row * columns);
        this.update(rows[row], row * columns, dt / this.h, share);
      }
    }
  }

  private update(place: number, from: number, step: number, share: number): void {
    const { values, start, rates, columns } = this;
    for (let node = from, at = place; node < from + columns; node++, at++) {
      values[at] = start[node] + share * (values[at] - start[node] - step * rates[node]);
    }
  }

  field(): Float64Array {
    const { values, rows, columns, h } = this;
    return Float64Array.from(
      { length: this.rates.length },
      (_, node) => h * values[rows[Math.floor(node / columns)] + (node % columns)],
    );
  }
}
