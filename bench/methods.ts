// The tables that set the methods of `signedDistance` side by side.
import { sample, signedDistance } from "isofront";
import { MARCHES, METHODS } from "./cases.js";
import { heading, ms, row, time } from "./harness.js";
import { ball, largestError, sizeName } from "./problems.js";
import { march } from "./schwartz-colella.js";

export function marches(): void {
  heading("Schwartz-Colella", "Band", "Nodes", "Estimates per marched node", "Per node", "Ratio to the first");
  for (const cases of MARCHES) {
    const fields = cases.map(([size, axes]) => ball(size, axes).field);
    const best = cases.map(() => Infinity);
    for (let round = 0; round < 3; round++) {
      cases.forEach(([, , band], i) => {
        const timed = time(() => signedDistance(fields[i], { method: "schwartz-colella", band }).data);
        best[i] = Math.min(best[i], timed.milliseconds);
      });
    }
    const counts = cases.map(([, , band], i) => march(fields[i], { band }));
    const perNode = counts.map(({ started, accepted }, i) => (best[i] * 1e6) / (started + accepted));
    cases.forEach(([size, axes, band], i) => {
      const { started, accepted, estimates } = counts[i];
      row(
        sizeName(size, axes),
        band < Infinity ? `${Math.round((band * size) / 10)} cells` : "none",
        `${((started + accepted) / 1e6).toFixed(2)} million`,
        (estimates / accepted).toFixed(2),
        `${perNode[i].toFixed(0)} ns`,
        `${(perNode[i] / perNode[0]).toFixed(2)}×`,
      );
    });
  }
}

/** How far the linear crossings of a circle of radius 19 cells move, on average, in 100 calls on the previous result. */
function drift(options: (typeof METHODS)[number]): number {
  const size = 64;
  const radius = (x: number, y: number): number => Math.hypot(x - 31.3, y - 31.6);
  let field = sample({ shape: [size, size] }, (x, y) => radius(x, y) - 19);
  for (let call = 0; call < 100; call++) field = signedDistance(field, options);
  const moves = [1, size].flatMap((stride) =>
    Array.from(field.data).flatMap((value, i, data) => {
      const t = value / (value - data[i + stride]);
      const crosses = value * data[i + stride] < 0;
      return crosses
        ? [Math.abs(radius(Math.floor(i / size) + (stride > 1 ? t : 0), (i % size) + (stride > 1 ? 0 : t)) - 19)]
        : [];
    }),
  );
  return moves.length > 0 ? moves.reduce((sum, move) => sum + move) / moves.length : 19;
}

export function survey(): void {
  heading("Method", "Order", "512²", "64³", "Error at the interface", "Error anywhere", "Drift in 100 calls");
  const problems = [ball(512, 2), ball(64, 3)];
  for (const options of METHODS) {
    const [flat, solid] = problems.map(({ field }) => time(() => signedDistance(field, options).data));
    const [{ exact, h }] = problems;
    const cells = [largestError(flat.result, exact, h / 2) / h, largestError(flat.result, exact) / h, drift(options)];
    row(
      `\`${options.method}\``,
      `${options.order}`,
      ms(flat.milliseconds),
      ms(solid.milliseconds),
      ...cells.map((value) => `${value.toPrecision(2)}h`),
    );
  }
}
