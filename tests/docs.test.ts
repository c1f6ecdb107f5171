// Runs each JavaScript example in the docs that is followed by its output, and follows their links. The guides are among the
// consumer tests.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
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

test("every link in the docs leads to a file, and to a heading in it", () => {
  const guides = readdirSync("docs/guides").flatMap((name) => (name.endsWith(".md") ? [`docs/guides/${name}`] : []));
  const anchors = (page) =>
    [...readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...pages, ...guides, "CONTRIBUTING.md"].flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(/\]\((?!http)([^)#\s]*)#?([^)\s]*)\)/g)].map(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return { page, target, anchor };
    }),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(
    links.filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchors(target).includes(anchor))),
  ).toEqual([]);
});
