// The doc comment of every export, as an editor shows it. Its example must compile, run, and print what it says.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { writeZarr } from "../support/zarr.js";
import { projectWithPackage } from "./install.js";

const { root, write } = projectWithPackage();
const ENTRIES = ["isofront", "isofront/io", "isofront/parallel", "isofront/zarr"];

function compile(name, source) {
  write(name, source);
  const options = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] };
  return ts.createProgram([join(root, name)], options);
}

/** Each overload of a function counts as an export of its own. */
function listExports() {
  const program = compile("entries.mts", ENTRIES.map((entry) => `import {} from "${entry}";`).join("\n"));
  const checker = program.getTypeChecker();
  return program.getSourceFile(join(root, "entries.mts")).statements.flatMap(({ moduleSpecifier }) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier)).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      return symbol.declarations.map(({ jsDoc: [{ comment, tags = [] }] = [{}] }) => ({
        name: exported.name,
        entry: moduleSpecifier.text,
        isValue: (symbol.flags & ts.SymbolFlags.Value) !== 0,
        comment,
        ...Object.fromEntries(tags.map((tag) => [tag.tagName.text, tag.comment])),
      }));
    }),
  );
}

test("every export is described, with an example that works, and every function and class with what it throws", () => {
  const exports = listExports();
  const names = (list) => list.map(({ name }) => name);
  expect(names(exports)).toEqual(
    expect.arrayContaining(["Mesh", "Polyline", "SignedDistanceMethod", "IsofrontErrorCode"]),
  );
  expect(names(exports.filter(({ comment, example }) => !comment || !example))).toEqual([]);
  expect(names(exports.filter(({ isValue, throws }) => isValue && !throws))).toEqual(["IsofrontError"]);

  const imports = exports.map(
    ({ name, entry, isValue }) => `import ${isValue ? "" : "type "}{ ${name} } from "${entry}";`,
  );
  const examples = exports.map(({ example }) => `{\n${example}\n}`).join("\n");
  const program = compile("examples.mts", [...new Set(imports), examples].join("\n"));
  const faults = ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
  expect(faults).toEqual([]);
  program.emit();
  writeZarr(join(root, "mask.zarr"), { data: Uint8Array.of(0, 1, 1, 1), shape: [4] }, [2]);
  const env = { ...process.env, FORCE_COLOR: "0" };
  const printed = execFileSync(process.execPath, ["examples.mjs"], { cwd: root, env, encoding: "utf8" });
  expect(printed.trim().split("\n")).toEqual([...examples.matchAll(/\); \/\/ (.*)/g)].map(([, line]) => line));
});
