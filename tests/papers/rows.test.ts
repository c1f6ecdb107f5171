import { expect, test } from "vitest";
import { above, atMost, below, between, near, within } from "./rows.js";

test.each([above(1), atMost(3), below(3), between(1, 3), near(1, 2), within(50, 2)])(
  "the rule $text holds for 2, and for nothing that is not a finite number",
  ({ holds }) => {
    expect([2, Number.NaN, Infinity, -Infinity, undefined].map(holds)).toEqual([true, false, false, false, false]);
  },
);
