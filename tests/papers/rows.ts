// A row sets a measured figure beside a published one, with the rule that it is held to.

export const show = (value) => (Math.abs(value) < 0.01 ? value.toExponential(3) : value.toPrecision(4));

export function within(percent, reference) {
  return {
    text: `within ${percent}% of ${show(reference)}`,
    holds: (value) => Math.abs(value / reference - 1) <= percent / 100,
  };
}

export const near = (gap, reference) => ({
  text: `${reference} ± ${gap}`,
  holds: (value) => Math.abs(value - reference) <= gap,
});
export const above = (limit) => ({ text: `> ${limit}`, holds: (value) => value > limit && value < Infinity });
export const atMost = (limit) => ({
  text: `≤ ${Number(limit.toPrecision(3))}`,
  holds: (value) => value <= limit && value > -Infinity,
});
export const between = (low, high) => ({
  text: `${Number(low.toPrecision(3))} to ${Number(high.toPrecision(3))}`,
  holds: (value) => value >= low && value <= high,
});
export const below = (limit) => ({ text: `< ${limit}`, holds: (value) => value < limit && value > -Infinity });

/** `matches` is false where the paper's figure is not reproduced. The rule then holds the row to what it does give. */
export const row = (name, paper, measured, rule, matches = true) => ({ name, paper, measured, rule, matches });

/** Marks a table that is too slow for `npm test` even on its coarsest grid. `npm run validate` runs it. */
export const slow = (table) => Object.assign(table, { isSlow: true });
