import { expect, test } from "vitest";
import { TABLES } from "./papers/tables.js";

test.each(Object.entries(TABLES))("%s is reproduced", (_, measure) => {
  const rows = measure();
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter(({ rule, measured }) => !rule.holds(measured))).toEqual([]);
});
