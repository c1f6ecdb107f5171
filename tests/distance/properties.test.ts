import fc from "fast-check";
import { closestPoints, sample, signedDistance } from "isofront";
import { expect, test } from "vitest";
import { fields, grids, STYLES } from "../support/arbitraries.js";
import { count, expectSameSigns, indexOf, mapValues, maxError, nodeAt, random } from "../support/arrays.js";

const orders = fc.constantFrom(2, 4);
const check = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 1000 });

const positions = (field, axis) =>
  field.coordinates?.[axis] ?? Array.from({ length: field.shape[axis] }, (_, i) => i * field.spacing[axis]);

test("every sign is kept, nothing is NaN, and the input is unchanged", () => {
  check(fields, orders, (field, order) => {
    const before = field.data.slice();
    const { distance, points } = closestPoints(field, { order });
    expectSameSigns(distance.data, before);
    expect(points.some(Number.isNaN)).toBe(false);
    expect(field.data).toEqual(before);
  });
});

test("negating the field negates the result", () => {
  check(fields, orders, (field, order) => {
    const negated = signedDistance(
      mapValues(field, (value) => -value),
      { order },
    ).data;
    expect(
      maxError(
        negated,
        signedDistance(field, { order }).data.map((value) => -value),
      ),
    ).toBe(0);
  });
});

test("the distance to a set of zero nodes equals brute force", () => {
  check(grids, fc.nat(1e6), fc.constantFrom(undefined, 0.7, 4), (grid, seed, band) => {
    const next = random(seed);
    const data = new Float64Array(count(grid.shape)).map(() => (next() < 0.03 ? 0 : 1 + next()));
    const axes = grid.shape.map((_, axis) => positions(grid, axis));
    const nodes = Array.from(data, (_, index) => nodeAt(grid.shape, index));
    const gap = (axis, i, j) => {
      const direct = Math.abs(axes[axis][i] - axes[axis][j]);
      return grid.periodic[axis] && i !== j ? Math.min(direct, axes[axis].length * axes[axis][1] - direct) : direct;
    };
    const zeros = nodes.filter((node) => data[indexOf(grid.shape, node)] === 0);
    const expected = nodes.map((node) =>
      Math.min(
        band ?? Infinity,
        ...zeros.map((zero) => Math.hypot(...node.map((i, axis) => gap(axis, i, zero[axis])))),
      ),
    );
    expect(maxError(signedDistance({ ...grid, data }, { band }).data, expected)).toBeLessThan(1e-9);
  });
});

test("the distance to tiny specks, whose crossings lie between nodes, equals that to their nodes", () => {
  check(fc.constantFrom([40, 50], [14, 15, 16]), fc.nat(1e6), (shape, seed) => {
    const next = random(seed);
    const isSpeck = (...node) =>
      node.slice(0, shape.length).every((i, axis) => i % 2 && i < shape[axis] - 1) && next() < 0.03;
    const zeros = sample({ shape }, (...node) => Number(!isSpeck(...node)));
    const specks = mapValues(zeros, (value) => value || -1e-12 * (1 + next()));
    // A parabola through a speck has its roots within the square root of its depth.
    expect(maxError(signedDistance(specks).data, signedDistance(zeros).data)).toBeLessThan(3e-6);
  });
});

test("the result is within the reach of a corner of the distance to the linear crossings", () => {
  check(
    fc.constantFrom([60, 45], [13, 16, 14]),
    fc.constantFrom("waves", "specks"),
    fc.nat(1e6),
    (shape, style, seed) => {
      const { data } = sample({ shape }, STYLES[style](random(seed)));
      const [crossings, [, rows, columns]] = [[], [1, ...shape].slice(-3)];
      const position = (index) => [
        Math.floor(index / columns / rows),
        Math.floor(index / columns) % rows,
        index % columns,
      ];
      for (let index = 0; index < data.length; index++) {
        const node = position(index);
        for (let axis = 2, stride = 1; stride < data.length; stride *= shape.at(axis-- - 3)) {
          const [value, next] = [data[index], node[axis] + 1 < shape.at(axis - 3) ? data[index + stride] : 0];
          if (value * next < 0) crossings.push(node.with(axis, node[axis] + value / (value - next)));
        }
      }
      const [found, flat, excesses] = [signedDistance({ data, shape }).data, Float64Array.from(crossings.flat()), [0]];
      for (let index = seed % 37; index < data.length && flat.length > 0; index += 37) {
        const [x, y, z] = position(index);
        let nearest = Infinity;
        for (let i = 0; i < flat.length; i += 3) {
          nearest = Math.min(nearest, (flat[i] - x) ** 2 + (flat[i + 1] - y) ** 2 + (flat[i + 2] - z) ** 2);
        }
        excesses.push(Math.abs(found[index]) - Math.sqrt(nearest));
      }
      // A crossing stays on its edge, and a tip or a sliver reaches up to 2.5 cells further.
      expect(Math.max(...excesses)).toBeLessThan(0.4);
      expect(Math.min(...excesses)).toBeGreaterThan(-3.5);
    },
  );
});
