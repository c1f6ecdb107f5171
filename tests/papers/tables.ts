import { MOVING_FRONTS } from "./moving-fronts.js";
import { RUSSO_SMEREKA } from "./russo-smereka.js";
import { SCHWARTZ_COLELLA } from "./schwartz-colella.js";
import { SUBCELL_TABLES } from "./subcell-tables.js";
import { SUSSMAN } from "./sussman.js";

/** For each title, a function that measures its rows: all of them if it is given `true`, and else the quick ones. */
export const TABLES = { ...SUBCELL_TABLES, ...RUSSO_SMEREKA, ...SCHWARTZ_COLELLA, ...MOVING_FRONTS, ...SUSSMAN };
