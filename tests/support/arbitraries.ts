import fc from "fast-check";
import { sample } from "isofront";
import { count, random } from "./arrays.js";

const three = (item) => fc.tuple(item, item, item);

export const grids = fc
  .tuple(
    fc.noBias(
      fc.oneof(
        ...[[150], [24, 24], [4, 140], [9, 9, 9], [3, 3, 70]].map((most) =>
          fc.tuple(...most.map((max) => fc.integer({ min: 1, max }))),
        ),
      ),
    ),
    three(fc.constantFrom(1, 1, 1, 0.4, 3, 1e-3)),
    three(fc.constantFrom(false, false, true)),
    fc.constantFrom(false, false, true),
  )
  .map(([shape, spacing, periodic, stretched]) => {
    const rest = { shape, periodic: periodic.slice(0, shape.length) };
    if (!stretched) return { ...rest, spacing: spacing.slice(0, shape.length) };
    const axis = (length, a) =>
      Array.from({ length }, (_, i) => spacing[a] * (i + (periodic[a] ? 0 : 0.4 * Math.sin(2.5 * i))));
    return { ...rest, coordinates: shape.map(axis) };
  });

export const STYLES = {
  noise: (next) => () => next() - 0.5,
  steps: (next) => () => Math.round(3 * next() - 1.2),
  specks: (next) => () => (next() < 0.02 ? -next() : next()),
  extremes: (next) => () => Math.sign(next() - 0.4) * 10 ** (630 * next() - 322),
  waves: (next) => {
    const [a, b, c, d] = [next(), next(), next(), next()];
    return (x, y, z) => Math.sin(0.5 * a * x + 6 * d) + Math.cos(0.5 * (b * y + c * z)) - d;
  },
};

export const fields = fc
  .tuple(grids, fc.constantFrom(...Object.keys(STYLES)), fc.nat(1e6))
  .map(([grid, style, seed]) => ({ ...grid, data: sample({ shape: grid.shape }, STYLES[style](random(seed))).data }));

/** A few labels in runs, on a small grid of any spacing, with a band that a call may use. */
export const segmentations = fc
  .record({ axes: fc.integer({ min: 1, max: 3 }), seed: fc.nat(), band: fc.constantFrom(undefined, 0.7, 2.6) })
  .map(({ axes, seed, band }) => {
    const next = random(seed);
    const shape = Array.from({ length: axes }, () => 1 + Math.floor(next() * [40, 19, 7][axes - 1]));
    const [change, background] = [0.02 + 0.5 * next() ** 2, next()];
    let label = 0;
    const data = Array.from({ length: count(shape) }, () => {
      if (next() < change) label = next() < background ? 0 : 1 + Math.floor(4 * next());
      return label;
    });
    return {
      data,
      shape,
      band,
      spacing: shape.map(() => 0.3 + 3 * next() ** 2),
      periodic: shape.map(() => next() < 0.25),
    };
  });
