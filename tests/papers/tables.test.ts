import { expect, test } from "vitest";
import { DATA } from "../support/data.js";
import { TABLES } from "./tables.js";

const QUICK = Object.entries(TABLES).filter(([, measure]) => !measure.isSlow);

test.for(QUICK)("%s holds its rules", ([, measure], { skip }) => {
  skip(measure.needsData === true && !DATA, "ISOFRONT_DATA is not set");
  const rows = measure();
  expect(rows.length).toBeGreaterThan(0);
  expect(rows.filter(({ rule, measured }) => !rule.holds(measured))).toEqual([]);
});
