// Inputs that distance libraries tend to get wrong.
import { sample, signedDistance } from "isofront";
import { describe, expect, test } from "vitest";
import { expectRefusal, expectSameSigns, mapValues, maxError, mirror, shift, transpose } from "../support/arrays.js";
import { ball, box, cube, ellipse, onGrid, torus } from "../support/shapes.js";

const OBLONG = [
  sample(cube([41, 53]), ellipse().level),
  sample(cube([25, 28, 31]), torus().level),
  sample(cube([30, 30, 30]), torus().level),
];

// `corner` and `point` bound the error beside a corner and around a lone zero, and `shock` where fronts meet. A march is
// only first order at the first and the last, and is held to a cell there.
describe.each([
  { method: "closest-point", order: 2, corner: 1e-12, point: 1e-12, shock: 0.75 / 14 },
  { method: "closest-point", order: 4, corner: 1e-12, point: 1e-12, shock: 0.75 / 14 },
  { method: "fast-marching", order: 1, corner: 1.5, point: 1e-12, shock: 1 },
  { method: "fast-marching", order: 2, corner: 1, point: 1e-12, shock: 1 },
  { method: "schwartz-colella", order: 2, corner: 1, point: 1, shock: 1 },
])("$method at order $order", ({ method, order, corner, point, shock }) => {
  const distance = (field, options = {}) => signedDistance(field, { method, order, ...options });
  // Schwartz and Colella's method needs equal cells, and carries its gradient in single precision.
  const [fitted, rounding] =
    method === "schwartz-colella"
      ? [(field) => ({ ...field, spacing: field.spacing[0] }), 1e-6]
      : [(field) => field, 1e-10];
  const LUMPY = OBLONG.map(fitted);
  const line = (data, options) => [...distance({ data, shape: [data.length] }, options).data];

  test("zeros stay zero, and distances start from them", () => {
    expect(line([0, 0, 1, 1, 1])).toEqual([0, 0, 1, 2, 3]);
    expect(line([0, 0, 0])).toEqual([0, 0, 0]);
    expect(line([-5, -0, 0, 0, 9, 9])).toEqual([-1, 0, 0, 0, 1, 2]);
  });

  test.each([2, 3])("a box whose faces lie on nodes keeps them in %iD, with some -0", (axes) => {
    const identity = [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ].slice(0, axes);
    const { field, exact } = onGrid({ shape: Array(axes).fill(21) }, box(identity, [10, 10, 10], [4, 6, 5]));
    const signedZeros = mapValues(field, (value, i) => (value === 0 && i % 2 ? -0 : value));
    const { data } = distance(signedZeros);
    expectSameSigns(data, exact);
    expect(maxError(data, exact)).toBeLessThan(corner);
  });

  test.each([[[9, 12]], [[7, 8, 9]]])("one zero node among positive values gives the distance to it on %j", (shape) => {
    const exact = sample({ shape }, (x, y, z) => Math.hypot(x - 3, y - 4, z));
    expect(maxError(distance(mapValues(exact, Math.sign)).data, exact.data)).toBeLessThan(point);
  });

  test("a speck far smaller than a cell is a point", () => {
    const exact = sample({ shape: [11, 11] }, (x, y) => Math.hypot(x - 5, y - 5));
    expect(maxError(distance(mapValues(exact, (value) => (value ? 1 : -1e-9))).data, exact.data)).toBeLessThan(
      Math.max(point, 1e-6),
    );
  });

  test.each([1e-300, 1e-200, 1e-20, 1e20, 1e300])("the field times %d gives the same distances", (factor) => {
    for (const field of LUMPY) {
      expect(maxError(distance(mapValues(field, (value) => value * factor)).data, distance(field).data)).toBeLessThan(
        rounding,
      );
    }
  });

  test("negating, mirroring or transposing the field does the same to the result", () => {
    const changes = [
      (field) => mapValues(field, (value) => -value),
      (field) => mirror(field, 0),
      (field) => mirror(field, 1),
      transpose,
    ];
    for (const field of LUMPY) {
      for (const change of changes)
        expect(maxError(distance(change(field)).data, change(distance(field)).data)).toBeLessThan(rounding);
    }
  });

  test("values from -100 to 600 with a lone -1 keep their signs", () => {
    const data = [600, 550, 300, 600, 420, -1, 600, 80, 600, 600, 2, -100, 5, 310, -100, -60];
    expectSameSigns(distance({ data, shape: [4, 4] }).data, data);
  });

  test("a value next to zero keeps its sign, also in single precision", () => {
    const data = [-1, 5e-324, 1e308, -1e-300, 1];
    expectSameSigns(line(data), data);
    expectSameSigns(distance({ data, shape: [5], spacing: 1e-30 }, { out: new Float32Array(5) }).data, data);
  });

  test("with no interface the result is infinite, or the band", () => {
    expect(line([1, 2, 3])).toEqual([Infinity, Infinity, Infinity]);
    expect(line([-1])).toEqual([-Infinity]);
    expect([
      ...distance(
        sample({ shape: [3, 4, 5] }, () => 2),
        { band: 1.5 },
      ).data,
    ]).toEqual(Array(60).fill(1.5));
  });

  test("NaN is an error that names the node", () => {
    const field = sample({ shape: [5, 200] }, (x) => x - 1.5);
    field.data[4 * 200 + 70] = Number.NaN;
    expectRefusal(() => distance(field), "INVALID_DATA", /index 870 \(node \[4, 70\]\) is NaN/);
  });

  test("infinity is accepted unless a neighbour has the other sign", () => {
    expect(line([-Infinity, -1, 1, Infinity, Infinity])).toEqual([-1.5, -0.5, 0.5, 1.5, 2.5]);
    expect(line([Infinity, 0, -Infinity])).toEqual([1, 0, -1]);
    expectRefusal(() => line([1, -1, Infinity]), "INVALID_DATA", /index 2 is infinite/);
    const { field, exact } = onGrid(cube([40, 40]), ball(2));
    const banded = mapValues(field, (value, i) => (Math.abs(exact[i]) > 0.3 ? value * Infinity : value));
    expect(maxError(distance(banded).data, exact)).toBeLessThan(0.75 * 0.25);
  });

  test.each([0, 1, 2])("a plane normal to axis %i is exact, with unequal spacing if the method takes it", (axis) => {
    const spacing = [fitted({ spacing: [0.5, 0.25, 2] }).spacing].flatMap((h) => (h.length ? h : [h, h, h]));
    const exact = sample({ shape: [5, 7, 9], spacing }, (...point) => point[axis] - 2.3 * spacing[axis]);
    expect(maxError(distance(mapValues(exact, (value) => 3 * value)).data, exact.data)).toBeLessThan(1e-13);
  });

  test("two spheres 1.2 cells apart and a sheet one node thick keep every sign", () => {
    const grid = { shape: [30, 18, 18] };
    const spheres = sample(grid, (x, y, z) => Math.hypot(Math.abs(x - 14.8) - 6.6, y - 8.3, z - 8.6) - 6);
    const sheet = sample(grid, (_x, y) => Math.abs(y - 9) - 0.3);
    for (const field of [spheres, sheet]) {
      expectSameSigns(distance(field).data, field.data);
      expect(maxError(distance(field).data, field.data)).toBeLessThan(0.75);
    }
  });

  test.each([[[40, 36]], [[24, 22, 26]]])(
    "a drop across the periodic seams of %j is measured through them",
    (shape) => {
      const wrap = (x, axis) => ((x - 0.37 * axis - 1.2 + 1.5 * shape[axis]) % shape[axis]) - shape[axis] / 2;
      const exact = sample(
        { shape, periodic: true },
        (...point) => Math.hypot(...shape.map((_, axis) => wrap(point[axis], axis))) - 7,
      );
      const found = distance(exact);
      expect(maxError(found.data, exact.data)).toBeLessThan(shock);
      expect(maxError(distance(shift(exact, [11, 19, 5])).data, shift(found, [11, 19, 5]).data)).toBeLessThan(1e-10);
    },
  );

  test("only the axes marked periodic wrap", () => {
    const field = sample({ shape: [10, 10], periodic: [false, true] }, (x, y) => Number(x !== 1 || y !== 1));
    expect(Math.abs(distance(field).data[99] - Math.hypot(8, 2))).toBeLessThan(point / 4);
  });

  test("periodic axes of length 1 and 2 work", () => {
    expect([...distance({ data: [-1, 1], shape: [1, 2], periodic: true }).data]).toEqual([-0.5, 0.5]);
    const field = { data: Float64Array.of(-1, 2, 3, 4, 5, 1), shape: [3, 1, 2], periodic: true };
    expectSameSigns(distance(field).data, field.data);
    expect(maxError(distance(shift(field, [1, 0, 1])).data, shift(distance(field), [1, 0, 1]).data)).toBeLessThan(
      1e-12,
    );
  });

  test("a band gives the same values within it, and ±band beyond", () => {
    const corners = sample(
      cube([40, 40, 40]),
      box(
        [
          [0.8, 0.6, 0],
          [-0.6, 0.8, 0],
          [0, 0, 1],
        ],
        [0.1, 0.2, 0.3],
        [2, 1.5, 2.5],
      ).level,
    );
    for (const field of [
      ...LUMPY,
      corners,
      sample(cube([90, 64, 70]), torus().level),
      sample(cube([60, 2100]), ellipse().level),
    ].map((field) => (LUMPY.includes(field) ? field : fitted(field)))) {
      const whole = distance(field).data;
      for (const band of [0.05, 0.4, 1.3]) {
        expect(
          maxError(
            distance(field, { band }).data,
            whole.map((value) => Math.max(-band, Math.min(band, value))),
          ),
        ).toBeLessThan(1e-12);
      }
    }
  });
});

test("a field too large to hold whole gives the same distances as its transpose", () => {
  // The two are read in different slices, and so pass through different windows.
  // The centres have many digits, because round ones put some nodes exactly between two crossings.
  const shapes = [
    [[90, 2100], (x, y) => Math.hypot(x - 44.2, (y % 700) - 300.7)],
    [[70, 150, 20], (x, y, z) => Math.hypot(x - 31.137, (y % 75) - 36.71, 4 * z - 40.2913)],
  ];
  for (const [shape, radius] of shapes) {
    const field = sample({ shape }, (...point) => radius(...point) ** 2 - 800);
    expect(maxError(transpose(signedDistance(transpose(field))).data, signedDistance(field).data)).toBeLessThan(1e-9);
  }
});

test("level and inside choose the interface and its inner side", () => {
  const image = { data: Uint8Array.of(0, 40, 80, 120, 160), shape: [5] };
  expect([...signedDistance(image, { level: 100 }).data]).toEqual([-2.5, -1.5, -0.5, 0.5, 1.5]);
  expect([...signedDistance(image, { level: 80, inside: "above" }).data]).toEqual([2, 1, 0, -1, -2]);
});

test.each([1e-9, 1e9])("a spacing of %d scales the result", (spacing) => {
  const { data, shape } = OBLONG[2];
  const scaled = signedDistance({ data, shape, spacing }).data.map((value) => value / spacing);
  expect(maxError(scaled, signedDistance({ data, shape }).data)).toBeLessThan(1e-12);
});

test.each([[[100_000]], [[65_536, 2]], [[2, 65_536]], [[20_000, 2, 2]]])(
  "a long grid of shape %j is exact",
  (shape) => {
    const axis = shape.indexOf(Math.max(...shape));
    const exact = sample({ shape }, (...point) => point[axis] - 10.25);
    expect(maxError(signedDistance(exact).data, exact.data)).toBeLessThan(1e-9);
  },
);
