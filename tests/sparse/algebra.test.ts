// The booleans beside the dense functions and the algebra of sets, on random balls and boxes.
import fc from "fast-check";
import { difference, intersection, sample, union } from "isofront";
import { expect, test } from "vitest";
import { maxError } from "../support/arrays.js";
import { closedPieces, volumeOf } from "../support/meshes.js";
import { ballAt, boxFrom, solid } from "../support/solids.js";

// Whole numbers put faces on nodes, and on one another.
const length = (min, max) =>
  fc.oneof(
    fc.integer({ min, max }),
    fc.integer({ min: 100 * min, max: 100 * max }).map((x) => x / 100),
  );
const three = (one) => fc.tuple(one, one, one);
const formulas = fc.oneof(
  fc.tuple(three(length(-4, 4)), length(3, 8)).map(([centre, radius]) => ballAt(centre, radius)),
  fc.tuple(three(length(-8, 0)), three(length(4, 10))).map(([low, sides]) =>
    boxFrom(
      low,
      low.map((x, i) => x + sides[i]),
    ),
  ),
);
const GRID = { shape: [29, 29, 29], origin: [-14, -14, -14] };

/** The nodes that are clearly on different sides. */
const differences = (a, b) => a.filter((x, i) => x * b[i] < 0 && Math.min(Math.abs(x), Math.abs(b[i])) > 0.05).length;

test("a boolean has the signs of the dense one, and a closed mesh of about its volume", () => {
  const property = fc.property(
    formulas,
    formulas,
    fc.constantFrom("union", "intersection", "difference"),
    fc.boolean(),
    (f, g, name, asFormula) => {
      const found = solid(f, 1)[name](asFormula && name !== "union" ? g : solid(g, 1));
      const expected = { union, intersection, difference }[name](sample(GRID, f), sample(GRID, g));
      expect(differences(found.toField(GRID).data, expected.data)).toBe(0);
      const [mesh, { volume, surface }] = [found.toMesh(), found.measure()];
      closedPieces(mesh);
      expect(Math.abs(volumeOf(mesh) - volume)).toBeLessThanOrEqual(0.02 * surface + 1e-3);
    },
  );
  fc.assert(property, { seed: 27, numRuns: 30 });
});

test("booleans commute, absorb, distribute and split a solid", () => {
  const property = fc.property(three(formulas), (all) => {
    const [a, b, c] = all.map((formula) => solid(formula, 1));
    const values = (levelSet) => levelSet.toField(GRID).data;
    expect(maxError(values(a.union(b)), values(b.union(a)))).toBe(0);
    const pairs = [
      [a.union(a.intersection(b)), a],
      [a.intersection(b.union(c)), a.intersection(b).union(a.intersection(c))],
      [a.difference(b.union(c)), a.difference(b).difference(c)],
      [a.difference(b).union(a.intersection(b)), a],
    ];
    for (const [left, right] of pairs) expect(differences(values(left), values(right))).toBe(0);
    expect(a.union(b).difference(b.union(a)).bounds()).toBe(null);
  });
  fc.assert(property, { seed: 28, numRuns: 15 });
});
