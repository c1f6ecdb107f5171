// Follows a guide as a reader would. The tests and the making of the pictures both go through this.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export interface Block {
  language: string;
  /** What follows the language: the name of a file to save the block as, or "queue" for a command that needs Redis. */
  label: string;
  code: string;
}

export function blocksOf(page: string): Block[] {
  const fences = readFileSync(page, "utf8").matchAll(/^```(\w+) ?(.*)\n([\s\S]*?)^```$/gm);
  return [...fences].map(([, language, label, code]) => ({ language, label, code }));
}

/** Runs the blocks in `folder`, and returns what each one printed beside what the page says that it prints. */
export function follow(page: string, folder: string): { printed: string; promised: string }[] {
  const options = { cwd: folder, encoding: "utf8", stdio: "pipe", env: { ...process.env, FORCE_COLOR: "0" } } as const;
  return blocksOf(page).flatMap(({ language, label, code }, i, blocks) => {
    if (label.includes(".")) writeFileSync(join(folder, label), code);
    if (label || language === "text") return [];
    const printed =
      language === "js"
        ? execFileSync(process.execPath, ["--input-type=module", "-e", code], options)
        : execFileSync("sh", ["-ec", code], options);
    return blocks[i + 1]?.language === "text" ? [{ printed, promised: blocks[i + 1].code }] : [];
  });
}
