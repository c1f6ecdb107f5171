import { expect, test } from "vitest";
import { above, atMost, below, between, near, show, within } from "./rows.js";

test.each([above(1), atMost(3), below(3), between(1, 3), near(1, 2), within(50, 2)])(
  "the rule $text holds for 2, and for nothing that is not a finite number",
  ({ holds }) => {
    expect([2, Number.NaN, Infinity, -Infinity, undefined].map(holds)).toEqual([true, false, false, false, false]);
  },
);

test("numbers are written as people write them", () => {
  expect([0, 2e-3, -0.057421, 1234.5678, 1.4021e-5, 2e-13].map(show)).toEqual([
    "0",
    "0.002",
    "−0.05742",
    "1235",
    "1.4 × 10⁻⁵",
    "2 × 10⁻¹³",
  ]);
});
