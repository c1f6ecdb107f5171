// `npm run validate [-- PATTERN]`: prints the tables of docs/validation.md, and fails if a row breaks its rule.
import { DATA } from "../support/data.js";
import { show } from "./rows.js";
import { TABLES } from "./tables.js";

const pattern = new RegExp(process.argv[2] ?? "", "i");
let misses = 0;
for (const [title, measure] of Object.entries(TABLES).filter(([title]) => pattern.test(title))) {
  if (measure.needsData && !DATA) {
    console.error(`Skipping "${title}": ISOFRONT_DATA is not set.`);
    continue;
  }
  console.log(`### ${title}\n\n| Case | Paper | Measured | Held to | |\n| --- | --- | --- | --- | --- |`);
  for (const { name, paper, measured, rule, matches } of measure(true)) {
    const holds = rule.holds(measured);
    misses += Number(!holds);
    const verdict = !holds ? "**MISSED**" : matches ? "" : "**does not match the paper**";
    console.log(
      `| ${name} | ${paper} | ${show(measured)} | ${rule.text.replace(/ of (\S+)$/, (text, reference) => (Number(reference) === Number(paper) ? "" : text))} | ${verdict} |`,
    );
  }
  console.log();
}
console.error(misses === 0 ? "Every row holds." : `${misses} rows missed.`);
process.exitCode = misses === 0 ? 0 : 1;
