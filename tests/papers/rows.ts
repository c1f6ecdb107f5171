// A row sets a measured figure beside a published one, with the rule that it is held to.

/** To four digits, as a person would write it: 0, 0.0025 or 1.4 × 10⁻⁵. */
export function show(value) {
  const rounded = Number(value.toPrecision(4));
  if (rounded === 0 || !(Math.abs(rounded) < 1e-4)) return String(rounded).replace("-", "−");
  const [digits, power] = value.toExponential(2).split("e-");
  return `${show(Number(digits))} × 10⁻${power.replace(/\d/g, (digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit])}`;
}

export function within(percent, reference) {
  return {
    text: `within ${percent}% of ${show(reference)}`,
    holds: (value) => Math.abs(value / reference - 1) <= percent / 100,
  };
}

export const near = (gap, reference) => ({
  text: `${String(reference).replace("-", "−")} ± ${gap}`,
  holds: (value) => Math.abs(value - reference) <= gap,
});
export const above = (limit) => ({ text: `> ${show(limit)}`, holds: (value) => value > limit && value < Infinity });
export const atMost = (limit) => ({
  text: `≤ ${show(limit)}`,
  holds: (value) => value <= limit && value > -Infinity,
});
export const between = (low, high) => ({
  text: `${show(low)} to ${show(high)}`,
  holds: (value) => value >= low && value <= high,
});
export const below = (limit) => ({ text: `< ${show(limit)}`, holds: (value) => value < limit && value > -Infinity });

/** `matches` is false where the paper's figure is not reproduced. The rule then holds the row to what it does give. */
export const row = (name, paper, measured, rule, matches = true) => ({ name, paper, measured, rule, matches });

/** Marks a table that is too slow for `npm test` even on its coarsest grid. `npm run validate` runs it. */
export const slow = (table) => Object.assign(table, { isSlow: true });
