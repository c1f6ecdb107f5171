// Runs each JavaScript example in the docs that is followed by its output.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const examples = pages.flatMap((page) =>
  [...readFileSync(page, "utf8").matchAll(/```js\n((?:(?!```).)*)```\n\n```text\n(.*?)```/gs)].map(
    ([, code, output]) => [page, code, output],
  ),
);

test("the README has an example", () => {
  expect(examples.map(([page]) => page)).toContain("README.md");
});

test.each(examples)("an example in %s prints what the page says", (_, code, output) => {
  const env = { ...process.env, FORCE_COLOR: "0" };
  expect(execFileSync(process.execPath, ["--input-type=module", "-e", code], { encoding: "utf8", env })).toBe(output);
});
