import { RUSSO_SMEREKA } from "./russo-smereka.js";
import { SUBCELL_TABLES } from "./subcell-tables.js";

/** For each title, a function that measures its rows. */
export const TABLES = { ...SUBCELL_TABLES, ...RUSSO_SMEREKA };
