// What the core reports when it cannot take a step.
import type { Fault, Objections, Refusal } from "../../core/flow/exports.js";
import { IsofrontError, type IsofrontErrorCode } from "../error.js";

const FAULTS: Record<Fault, { code: IsofrontErrorCode; what: string; fix: string }> = {
  "cfl-exceeded": {
    code: "UNSTABLE",
    what: "The flow sped up so much that its step was unstable",
    fix: "Give a smaller dt or cfl",
  },
  "blow-up": { code: "UNSTABLE", what: "The flow blew up", fix: "Give a smaller cfl, a finer grid or more viscosity" },
  "pressure-not-converged": {
    code: "NOT_CONVERGED",
    what: "The pressure did not converge",
    fix: "Bring the densities closer together",
  },
  "viscosity-not-converged": {
    code: "NOT_CONVERGED",
    what: "The viscous stress did not converge",
    fix: "Give a smaller dt, or bring the viscosities closer together",
  },
  "redistancing-not-converged": {
    code: "NOT_CONVERGED",
    what: "Redistancing did not reach a steady state",
    fix: "Give it a number of iterations, or use the default",
  },
};

/** Without a `time`, the flow was being made. */
export function throwOnFault(fault: Fault | undefined, time?: number): void {
  if (fault === undefined) return;
  const { code, what, fix } = FAULTS[fault];
  const when = time === undefined ? "at the start" : `at time ${time}, and the flow is left at that time`;
  throw new IsofrontError(code, `${what} ${when}. ${fix}.`);
}

const REFUSALS: Record<Refusal, string> = {
  "no-fluid":
    "The solid leaves no room for the fluids. It must be negative inside the bodies, and positive around them.",
  "inflow-blocked": "The solid covers all of an inflow, so nothing can enter there. Move one of the two.",
  "no-way-out":
    'The inflow has no way out, and the fluids cannot be compressed. Make a side "open", and see that no solid blocks the way to it.',
  damaged: "Its numbers are not those of a flow on its grid.",
};

/** Throws the reason why a flow was not made. */
export const OBJECTIONS: Objections = {
  refused(why) {
    throw new IsofrontError(why === "damaged" ? "INVALID_DATA" : "INVALID_OPTION", REFUSALS[why]);
  },
  failed: (why) => throwOnFault(why),
};
