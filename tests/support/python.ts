import { execFileSync } from "node:child_process";

/** A Python that has the packages in tests/requirements.txt. */
export const PYTHON = process.env.ISOFRONT_PYTHON;

/** What a script in this folder prints, as JSON. */
export const python = (script, ...args) =>
  JSON.parse(execFileSync(PYTHON, ["-W", "ignore", `tests/support/${script}`, ...args], { maxBuffer: 2 ** 28 }));
