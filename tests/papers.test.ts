import { expect, test } from "vitest";
import { TABLES } from "./papers/tables.js";
import { DATA } from "./support/data.js";

test.for(Object.entries(TABLES))("%s is reproduced", ([, measure], { skip }) => {
  skip(measure.needsData === true && !DATA, "ISOFRONT_DATA is not set");
  const rows = measure();
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter(({ rule, measured }) => !rule.holds(measured))).toEqual([]);
});
