import { THREE_AXES } from "./flow-3d.js";
import { INSTABILITIES } from "./flow-cases.js";
import { CONSERVATION } from "./flow-conservation.js";
import { CREEPING } from "./flow-creeping.js";
import { FLOW_SCENES } from "./flow-scenes.js";
import { SIDES } from "./flow-sides.js";
import { SWEEP } from "./flow-sweep.js";
import { WALLS } from "./flow-walls.js";
import { MOVING_FRONTS } from "./moving-fronts.js";
import { RUSSO_SMEREKA } from "./russo-smereka.js";
import { SCHWARTZ_COLELLA } from "./schwartz-colella.js";
import { SUBCELL_TABLES } from "./subcell-tables.js";
import { SUSSMAN } from "./sussman.js";
import { TWO_PHASE } from "./two-phase.js";

/**
 * For each title, a function that measures its rows: all of them if it is given `true`, and else the quick ones. One
 * that reads reference curves has `needsData` set.
 */
export const TABLES = {
  ...SUBCELL_TABLES,
  ...RUSSO_SMEREKA,
  ...SCHWARTZ_COLELLA,
  ...MOVING_FRONTS,
  ...SUSSMAN,
  ...TWO_PHASE,
  ...INSTABILITIES,
  ...THREE_AXES,
  ...WALLS,
  ...SIDES,
  ...CREEPING,
  ...CONSERVATION,
  ...SWEEP,
  ...FLOW_SCENES,
};
