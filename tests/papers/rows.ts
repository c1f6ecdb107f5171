// A row sets a measured figure beside a published one, with the rule that it is held to.

export const show = (value) => (Math.abs(value) < 0.01 ? value.toExponential(3) : value.toPrecision(4));

export function within(percent, reference) {
  return {
    text: `within ${percent}% of ${show(reference)}`,
    holds: (value) => Math.abs(value / reference - 1) <= percent / 100,
  };
}

export function withinFactor(factor, reference) {
  return {
    text: `within a factor ${factor} of ${show(reference)}`,
    holds: (value) => value <= factor * reference && factor * value >= reference,
  };
}

export const near = (gap, reference) => ({
  text: `${reference} ± ${gap}`,
  holds: (value) => Math.abs(value - reference) <= gap,
});
export const above = (limit) => ({ text: `> ${limit}`, holds: (value) => value > limit });
export const atMost = (limit) => ({ text: `≤ ${Number(limit.toPrecision(3))}`, holds: (value) => value <= limit });
export const between = (low, high) => ({
  text: `${Number(low.toPrecision(3))} to ${Number(high.toPrecision(3))}`,
  holds: (value) => value >= low && value <= high,
});
/** A rule that is known to be broken. It stays in the table, and must be taken out of here once it holds. */
export const missed = (rule) => ({ text: `${rule.text}, **missed**`, holds: (value) => !rule.holds(value) });
/** For a figure with nothing to hold it to. */
export const reported = { text: "reported only", holds: Number.isFinite };
export const below = (limit) => ({ text: `< ${limit}`, holds: (value) => value < limit });

/** `matches` is false where the paper's figure is not reproduced, and the rule is only a bound. */
export const row = (name, paper, measured, rule, matches = true) => ({ name, paper, measured, rule, matches });
