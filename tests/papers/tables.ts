import { RUSSO_SMEREKA } from "./russo-smereka.js";
import { SCHWARTZ_COLELLA } from "./schwartz-colella.js";
import { SUBCELL_TABLES } from "./subcell-tables.js";

/** For each title, a function that measures its rows: all of them if it is given `true`, and else the quick ones. */
export const TABLES = { ...SUBCELL_TABLES, ...RUSSO_SMEREKA, ...SCHWARTZ_COLELLA };
