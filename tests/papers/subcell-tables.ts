// The static circle of Hartmann et al. (2008) and Sun et al. (2009).
import { signedDistance } from "isofront";
import { interfaceError, sunGrid } from "../support/interface.js";
import { ball, cube, onGrid } from "../support/shapes.js";
import { between, row, show, within } from "./rows.js";

const SIZES = [64, 128, 256];

function error(grid, method) {
  const { field, exact } = onGrid(grid, ball(2));
  return interfaceError(field, signedDistance(field, { method }).data, exact);
}

/** `published` has the three errors of each method, and `judge` gives a row's rule and whether it matches. */
function table(grid, published, judge) {
  return Object.entries(published).flatMap(([method, figures]) =>
    SIZES.map((size, i) =>
      row(`\`${method}\`, ${size}²`, show(figures[i]), error(grid(size), method), ...judge(figures[i], size, method)),
    ),
  );
}

const cells = (size) => cube([size, size]);
const nodes = (size) => ({ shape: [size + 1, size + 1], spacing: 10 / size, origin: [-5, -5] });
const closely = (figure, size) => [within(size === 64 ? 1 : 0.3, figure)];

export const SUBCELL_TABLES = {
  "Hartmann et al., Table 1": () =>
    table(cells, { "russo-smereka": [2.0e-3, 4.958e-4, 1.211e-4], rsu: [1.202e-3, 2.974e-4, 7.671e-5] }, closely),
  "Hartmann et al., Table 2": () =>
    table(cells, { cr1: [1.273e-3, 3.06e-4, 7.646e-5], cr2: [1.202e-3, 2.863e-4, 7.178e-5] }, closely),
  "Hartmann et al., Table 4": () => {
    const rows = table(cells, { "dupont-liu": [2.023e-2, 9.075e-3, 4.63e-3] }, (figure) => [
      between(0.65 * figure, 0.85 * figure),
      false,
    ]);
    const order = Math.log2(rows[0].measured / rows[2].measured) / 2;
    return [...rows, row("`dupont-liu`, order", "1.16, 0.97", order, between(0.9, 1.3))];
  },
  "Sun et al., Table I": () =>
    table(
      nodes,
      {
        rsu: [1.11e-3, 3.0e-4, 7.73e-5],
        cr1: [1.24e-3, 3.04e-4, 7.58e-5],
        cr2: [1.21e-3, 2.94e-4, 7.51e-5],
        mscf1: [1.44e-3, 3.76e-4, 9.34e-5],
        mscf2: [1.26e-3, 3.15e-4, 7.9e-5],
        mscf3: [1.21e-3, 2.98e-4, 7.51e-5],
      },
      (figure, _, method) => [within(method === "cr1" ? 5 : 1, figure)],
    ),
  "Sun et al., Table II (stretched grid)": () =>
    table(
      (size) => sunGrid(size, 2),
      {
        rsu: [5.53e-3, 9.8e-4, 8.98e-5],
        cr1: [4.38e-3, 8.48e-4, 9.26e-5],
        cr2: [4.37e-3, 8.32e-4, 9.09e-5],
        mscf1: [5.07e-3, 9.23e-4, 1.0e-4],
        mscf2: [4.99e-3, 8.89e-4, 9.35e-5],
        mscf3: [4.97e-3, 8.73e-4, 8.98e-5],
      },
      (figure, size) => (size === 256 ? [within(5, figure)] : [between(0.2 * figure, 0.5 * figure), false]),
    ),
};
