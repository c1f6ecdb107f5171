// What the pictures of examples/flows must show. The tests run them on coarser grids.
import { contour, measure, TwoPhaseFlow } from "isofront";
import { SCENES } from "../../examples/flows/scenes.js";
import { heights, highest, record } from "../support/flows.js";
import { above, atMost, below, between, near, row, within } from "./rows.js";

/** The number of nodes inside, in the first row. */
const onAxis = ({ data, shape }) => data.subarray(0, shape[1]).filter((value) => value < 0).length;
const height = (field) => Math.max(...heights(field)) - Math.min(...heights(field));

/** The outlines that reach the axis within the inner fluid, as a bubble under the surface does. */
const bubblesOnAxis = ({ data, shape }) =>
  data.subarray(1, shape[1]).filter((value, j) => value < 0 && data[j] > 0).length;

function scenes(full) {
  /** `speed` is the rule for its largest speed, and `facts` gets the first field and the last. */
  const run = (name, coarse, speed, facts) => {
    if (!full && !coarse) return [];
    const { field, options, times } = SCENES[name](full ? undefined : coarse);
    const flow = new TwoPhaseFlow(field, options);
    const [first, series] = [flow.field(), record(flow, times.at(-1), () => ({}))];
    const [before, after] = [first, flow.field()].map(
      (any) => measure(any, { axisymmetric: options.axisymmetric }).volume,
    );
    return [
      ...facts(first, flow.field()),
      row("change of volume, %", "", 100 * Math.abs(after / before - 1), atMost(full ? 0.07 : 1)),
      row("largest speed", "", highest(series, "speed").speed, speed),
    ].map((entry) => ({ ...entry, name: `${name}: ${entry.name}` }));
  };
  const trapped = (_, last) => [row("bubbles trapped", 1, bubblesOnAxis(last), near(0, 1))];
  const merged = (_, last) => {
    const drops = contour(last).filter(({ points }) => Math.max(...points) > 0.5);
    return [row("drops at the end", 1, drops.length, near(0, 1))];
  };
  return [
    ...run("splash", 32, atMost(20), full ? trapped : () => []),
    // Air is squeezed out of the neck as that closes, at over ten times the speed of the drop.
    ...run("entrainment", 0, between(15, 30), trapped),
    ...run("bubble", 30, atMost(7), (_, last) => [
      row("cells of gas on the axis, once it is a ring", 0, onAxis(last), below(1)),
    ]),
    ...run("collision", 44, atMost(6), merged),
    ...run("oscillation", 24, atMost(5), (_, last) => [row("drops at the end", 1, contour(last).length, near(0, 1))]),
    ...run("wave", 48, atMost(10), (first, last) => [
      row("final height over the first", "it breaks", height(last) / height(first), within(10, 1), false),
    ]),
    ...run("breaker", 0, atMost(40), (_, last) => [
      row("outlines after it has plunged", "", contour(last).length, above(1)),
    ]),
  ];
}

export const FLOW_SCENES = { "Flow: the pictures of Sussman et al.": scenes };
