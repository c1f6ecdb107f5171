// What each PDE scheme does next to the interface, against its paper's formulas worked out for a few nodes.
import { sample, signedDistance } from "isofront";
import { expect, test } from "vitest";

const after = (data, options) => signedDistance({ data, shape: [data.length] }, options).data;

test.each([
  [1.05, 0],
  [1.15, 0.25 * 0.15],
])("Dupont and Liu move a node by the interface only above the slope 1.1: at %d by %d", (slope, change) => {
  const data = [-3, -2, -1, 0, 1, 2, 3].map((x) => slope * (x + 0.5));
  expect(data[3] - after(data, { method: "dupont-liu", iterations: 1 })[3]).toBeCloseTo(change, 12);
});

test("Sussman's step is scaled by the sign φ / √(φ² + h²)", () => {
  const field = sample({ shape: [12, 5] }, (x) => 2 * (x - 5.25));
  const { data } = signedDistance(field, { method: "sussman", iterations: 1 });
  expect(1.5 - data[6 * 5 + 2]).toBeCloseTo((0.5 * 1.5) / Math.hypot(1.5, 1), 12);
});

test("Russo and Smereka's step of 0.9 in 1D takes a node by the interface that share of the way to its distance", () => {
  const data = [-5, -3, -1, 1, 3, 5].map((value) => value + 0.5);
  expect(after(data, { method: "russo-smereka", iterations: 1 })[3]).toBeCloseTo(1.5 + 0.9 * (0.75 - 1.5), 12);
});

test("RSU leaves out the gentler side of a node on a ridge", () => {
  // Node 3 has the interface behind it, and its neighbour ahead has another. The slope is that behind.
  expect(after([-2.4, -1.4, -0.4, 0.6, 0.5, -0.5, -1.5], { method: "rsu" })[3]).toBeCloseTo(0.6, 9);
});

test("a step of Sussman and Fatemi is Heun's, and then the constraint with the weights 16 and 1", () => {
  const field = sample({ shape: [12, 5] }, (x) => 0.7 * (x - 5.3));
  const line = Array.from({ length: 12 }, (_, i) => field.data[5 * i]);
  const sign = (value) => (Math.abs(value) < 1 ? value + Math.sin(Math.PI * value) / Math.PI : Math.sign(value));
  const euler = (values) =>
    values.map((value, i) => value + 0.5 * sign(line[i]) * (1 - Math.abs(value - values[i - Math.sign(line[i])])));
  const stepped = euler(euler(line)).map((value, i) => (value + line[i]) / 2);
  const delta = line.map((value) => (Math.abs(value) < 1 ? 1 + Math.cos(Math.PI * value) : 0));
  const weigh = (term, i) => 18 * term(i) + 3 * term(i - 1) + 3 * term(i + 1);
  const { data } = signedDistance(field, { method: "sussman-fatemi", order: 1, iterations: 1 });
  for (const i of [4, 5, 6, 7]) {
    const gained = weigh((j) => delta[j] * (stepped[j] - line[j]), i);
    expect(data[5 * i + 2]).toBeCloseTo(
      stepped[i] - (delta[i] && (delta[i] * gained) / weigh((j) => delta[j] ** 2, i)),
      12,
    );
  }
});
