#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { IsofrontError } from "../index.js";
import { contourCommand } from "./contour.js";
import { distanceCommand } from "./distance.js";
import { failure } from "./files.js";
import { examples, warnOfRepeats } from "./flags.js";
import { infoCommand } from "./info.js";
import { renderCommand } from "./render.js";
import { simulateCommand } from "./simulate.js";
import { say } from "./terminal.js";
import { timeCommand } from "./time.js";
import { workerCommand } from "./worker.js";

/** The exit codes of work that failed, and of a flag or a case that is wrong. */
const [FAILURE, MISUSE] = [1, 2];

const program = new Command("isofront")
  .description(
    "Measure distances to the shapes in images, scans and meshes. Grow, shrink and move those shapes, and simulate two fluids.",
  )
  .version(manifest.version)
  .exitOverride()
  .configureOutput({ outputError: (message) => say(message.trim()) })
  .addHelpText(
    "after",
    examples("info scan.nrrd", "distance logo.png -o logo.npy", "render logo.npy -o view.png", "help contour"),
  );
for (const command of [
  infoCommand,
  distanceCommand,
  contourCommand,
  timeCommand,
  renderCommand,
  simulateCommand,
  workerCommand,
])
  program.addCommand(warnOfRepeats(command()).copyInheritedSettings(program));

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, as in `isofront info | head`, is no failure.
  if (error.code === "EPIPE") process.exit();
  say(`error: ${failure("write the output", error).message}`);
  process.exit(FAILURE);
});

program.parseAsync().catch((error: Error) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : MISUSE;
  else {
    const isKnown = error instanceof IsofrontError;
    say(`error: ${isKnown ? error.message : `This is a bug in isofront. Please report it: ${error}`}`);
    process.exitCode = isKnown && /INVALID_(OPTION|GRID)/.test(error.code) ? MISUSE : FAILURE;
    // The clients of a queue would go on waiting for a Redis that is gone.
    if (isKnown && error.code === "WORKER_FAILED") process.stderr.write("", () => process.exit());
  }
});
