// Second-order fast marching in plain TypeScript, on a bounded grid of equal cells, for the core to be timed against.
//
// It is the core's algorithm: an accepted node hands each open neighbour its difference along their shared axis. It has
// an indexed heap where the core has a vector tournament, and it is spared the search for the interface.
import type { Field } from "isofront";

/** The state of a node that is not on the front. One that is has its slot. */
const FAR = -1;
const KNOWN = -2;
const OUTSIDE = -3;

/** A slot holds the slowness, then a weight and a base for each of three axes. */
const SLOT = 7;

class Front {
  size = 0;
  readonly times: Float64Array;
  readonly slots: Int32Array;
  private readonly positions: Int32Array;

  constructor(capacity: number) {
    this.times = new Float64Array(capacity);
    this.slots = new Int32Array(capacity);
    this.positions = new Int32Array(capacity);
  }

  add(slot: number, time: number): void {
    this.rise(this.size++, slot, time);
  }

  lower(slot: number, time: number): void {
    if (time < this.times[this.positions[slot]]) this.rise(this.positions[slot], slot, time);
  }

  /** Sinks the hole to a leaf and lets the last entry rise from there, which takes one comparison a level. */
  removeFirst(): void {
    const { times, slots, positions } = this;
    const size = --this.size;
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      child += +(times[child + 1] < times[child]) & +(child + 1 < size);
      times[hole] = times[child];
      slots[hole] = slots[child];
      positions[slots[hole]] = hole;
      hole = child;
    }
    this.rise(hole, slots[size], times[size]);
  }

  private rise(from: number, slot: number, time: number): void {
    const { times, slots, positions } = this;
    let hole = from;
    for (let parent = (hole - 1) >> 1; hole > 0 && time < times[parent]; parent = (hole - 1) >> 1) {
      times[hole] = times[parent];
      slots[hole] = slots[parent];
      positions[slots[hole]] = hole;
      hole = parent;
    }
    times[hole] = time;
    slots[hole] = slot;
    positions[slot] = hole;
  }
}

/** Godunov's solution for the slot at `at`. Terms that are not upwind are dropped. */
function solve(terms: Float64Array, at: number, origin: number): number {
  for (;;) {
    const wx = terms[at + 1];
    const wy = terms[at + 3];
    const wz = terms[at + 5];
    const x = terms[at + 2] - origin;
    const y = terms[at + 4] - origin;
    const z = terms[at + 6] - origin;
    const total = wx + wy + wz;
    const spread = wx * wy * (x - y) * (x - y) + wx * wz * (x - z) * (x - z) + wy * wz * (y - z) * (y - z);
    const root = (wx * x + wy * y + wz * z + Math.sqrt(total * terms[at] * terms[at] - spread)) / total;
    if (root >= x && root >= y && root >= z) return origin + root;
    const latest = at + (x >= y && x >= z ? 1 : y >= z ? 3 : 5);
    terms[latest] = 0;
    terms[latest + 1] = 0;
  }
}

/**
 * The signed times from an interface, at unit speed unless `speed` is given. `seeds` holds the flat indices of the nodes
 * next to the interface, and `first` holds their signed times.
 */
export function marchingTwin(
  { data, shape }: Field<Float64Array>,
  h: number,
  seeds: Int32Array,
  first: Float64Array,
  speed?: Float64Array,
): Float64Array {
  const axes = shape.length;
  const columns = shape[axes - 1];
  const rows = data.length / columns;
  // A layer of nodes all around spares the tests for the edge. It also keeps the strides off powers of two.
  const strides = Int32Array.of(1, columns + 2, (columns + 2) * (shape[1] + 2));
  const rowStart = (row: number): number =>
    1 +
    (axes === 2
      ? (row + 1) * strides[1]
      : ((row % shape[1]) + 1) * strides[1] + (Math.floor(row / shape[1]) + 1) * strides[2]);
  const states = new Int32Array(strides[axes - 1] * (shape[0] + 2)).fill(OUTSIDE);
  // A node's slowness, signed by its side, until it is known.
  const cells = new Float64Array(states.length);
  for (let row = 0; row < rows; row++) {
    for (let i = row * columns, place = rowStart(row); i < (row + 1) * columns; i++, place++) {
      states[place] = FAR;
      cells[place] = (data[i] < 0 ? -h : h) / (speed ? speed[i] : 1);
    }
  }
  const places = seeds.map((index) => rowStart(Math.floor(index / columns)) + (index % columns));
  places.forEach((place, seed) => {
    states[place] = KNOWN;
    cells[place] = first[seed];
  });

  // Room for the fronts of the benchmarks and tests, which are simple.
  const capacity = 8 * seeds.length;
  const [terms, nodes, free] = [new Float64Array(SLOT * capacity), new Int32Array(capacity), new Int32Array(capacity)];
  for (const side of [-1, 1]) {
    const front = new Front(capacity);
    let [used, freed] = [0, 0];
    for (let seed = 0; seed < places.length; seed++) {
      if (first[seed] * side <= 0) continue;
      nodes[used] = places[seed];
      front.add(used++, first[seed] * side);
    }
    while (front.size > 0) {
      const time = front.times[0];
      const place = nodes[front.slots[0]];
      free[freed++] = front.slots[0];
      front.removeFirst();
      states[place] = KNOWN;
      cells[place] = side * time;
      for (let way = 0; way < 2 * axes; way++) {
        const offset = (2 * (way & 1) - 1) * strides[way >> 1];
        const next = place + offset;
        let slot = states[next];
        if (slot < FAR) continue;
        const isNew = slot === FAR;
        if (isNew) {
          slot = freed > 0 ? free[--freed] : used++;
          states[next] = slot;
          nodes[slot] = next;
          terms[SLOT * slot] = side * cells[next];
          for (let k = 1; k < SLOT; k++) terms[SLOT * slot + k] = 0;
        }
        const term = SLOT * slot + 1 + (way & 6);
        if (terms[term] !== 0) continue;
        const behind = side * cells[place - offset];
        const secondOrder = states[place - offset] === KNOWN && behind < time * (1 - 1e-9);
        terms[term] = secondOrder ? 2.25 : 1;
        terms[term + 1] = secondOrder ? time + (time - behind) * (1 / 3) : time;
        const solution = solve(terms, SLOT * slot, time);
        if (isNew) front.add(slot, solution);
        else front.lower(slot, solution);
      }
    }
    if (used > capacity) throw new Error("The front outgrew the twin's room");
  }

  const result = new Float64Array(data.length);
  for (let row = 0; row < rows; row++)
    result.set(cells.subarray(rowStart(row), rowStart(row) + columns), row * columns);
  return result;
}

/** The nodes that have a neighbour on the other side, with their values in `times`, signed like the field. */
export function seedsOf({ data, shape }: Field<Float64Array>, times: ArrayLike<number>): [Int32Array, Float64Array] {
  const found = new Set<number>();
  for (let axis = shape.length - 1, stride = 1; axis >= 0; stride *= shape[axis--]) {
    for (let i = 0; i + stride < data.length; i++) {
      const isLast = Math.floor(i / stride) % shape[axis] === shape[axis] - 1;
      if (data[i] * data[i + stride] < 0 && !isLast) found.add(i).add(i + stride);
    }
  }
  const seeds = Int32Array.from(found).sort();
  return [seeds, Float64Array.from(seeds, (i) => Math.sign(data[i]) * Math.abs(times[i]))];
}
