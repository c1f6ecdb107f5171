#!/usr/bin/env node
import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { IsofrontError } from "../index.js";
import { distanceCommand } from "./distance.js";

new Command("isofront")
  .description("Signed distances from level sets, masks and images.")
  .version(manifest.version)
  .addCommand(distanceCommand())
  .parseAsync()
  .catch((error) => {
    if (!(error instanceof IsofrontError)) throw error;
    console.error(`error: ${error.message}`);
    process.exitCode = 1;
  });
