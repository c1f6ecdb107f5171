// `npm run validate [-- PATTERN]`: prints the tables of docs/validation.md, and fails if a row breaks its rule.
import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { DATA } from "../support/data.js";
import { show } from "./rows.js";
import { TABLES } from "./tables.js";

/** A table as text, and how many of its rows break their rule, and hold it but differ from the paper. */
function measureTable(title) {
  const rows = TABLES[title](true).map((row) => ({ ...row, holds: row.rule.holds(row.measured) }));
  const lines = rows.map(({ name, paper, measured, rule, matches, holds }) => {
    const verdict = !holds ? "**BREAKS ITS RULE**" : matches ? "" : "**does not match the paper**";
    const bound = rule.text.replace(/ of (.+)$/, (text, figure) => (figure === show(Number(paper)) ? "" : text));
    const published = /^[\d.]+e-\d+$|^0\.0000\d+$/.test(paper) ? show(Number(paper)) : paper;
    return `| ${name} | ${published} | ${show(measured)} | ${bound} | ${verdict} |\n`;
  });
  return {
    text: `### ${title}\n\n| Case | Paper | Measured | Held to | |\n| --- | --- | --- | --- | --- |\n${lines.join("")}`,
    broken: rows.filter(({ holds }) => !holds).length,
    unmatched: rows.filter(({ holds, matches }) => holds && !matches).length,
  };
}

/** Each table gets a process of its own, and as many run at once as there are cores. */
async function measureTables(titles) {
  const [results, waiting] = [[], [...titles.entries()]];
  const work = async () => {
    for (let next = waiting.shift(); next; next = waiting.shift()) {
      const args = [...process.execArgv, process.argv[1], "--table", next[1]];
      results[next[0]] = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
      console.error(`Measured "${next[1]}".`);
    }
  };
  await Promise.all(Array.from({ length: Math.min(availableParallelism(), 4) }, work));
  return results;
}

if (process.argv[2] === "--table") console.log(JSON.stringify(measureTable(process.argv[3])));
else {
  const pattern = new RegExp(process.argv[2] ?? "", "i");
  const chosen = Object.keys(TABLES).filter((title) => pattern.test(title));
  if (chosen.length === 0) throw new Error(`No table's title matches ${pattern}.`);
  const skipped = chosen.filter((title) => TABLES[title].needsData && !DATA);
  for (const title of skipped) console.error(`Skipping "${title}": ISOFRONT_DATA is not set.`);
  const results = await measureTables(chosen.filter((title) => !skipped.includes(title)));
  console.log(results.map(({ text }) => text).join("\n"));
  const [broken, unmatched] = ["broken", "unmatched"].map((key) => results.reduce((sum, each) => sum + each[key], 0));
  console.error(`Rows that break their rule: ${broken}. Rows that hold it but do not match their paper: ${unmatched}.`);
  process.exitCode = broken === 0 ? 0 : 1;
}
