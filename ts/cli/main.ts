#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { IsofrontError } from "../index.js";
import { contourCommand } from "./contour.js";
import { distanceCommand } from "./distance.js";
import { examples } from "./flags.js";
import { infoCommand } from "./info.js";
import { renderCommand } from "./render.js";
import { simulateCommand } from "./simulate.js";
import { say } from "./terminal.js";

/** The exit codes of work that failed, and of a flag or a case that is wrong. */
const [FAILURE, MISUSE] = [1, 2];

const program = new Command("isofront")
  .description("Signed distances, contours, moving fronts and two-phase flow on grids.")
  .version(manifest.version)
  .exitOverride()
  .configureOutput({ outputError: (message) => say(message.trim()) })
  .addHelpText(
    "after",
    examples("info scan.nrrd", "distance logo.png -o logo.npy", "render logo.npy -o view.png", "help contour"),
  );
for (const command of [infoCommand, distanceCommand, contourCommand, renderCommand, simulateCommand])
  program.addCommand(command().copyInheritedSettings(program));

// As in `isofront info | head`.
process.stdout.on("error", () => process.exit());

program.parseAsync().catch((error: Error) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : MISUSE;
  else {
    const isKnown = error instanceof IsofrontError;
    say(`error: ${isKnown ? error.message : `This is a bug in isofront. Please report it: ${error}`}`);
    process.exitCode = isKnown && /INVALID_(OPTION|GRID)/.test(error.code) ? MISUSE : FAILURE;
  }
});
