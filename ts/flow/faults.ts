// What the core reports when it cannot take a step.
import { IsofrontError, type IsofrontErrorCode } from "../error.js";

/** The one fault that a shorter step is sure to mend. */
export const OVERRUN = 0;

/** By the numbers of `encode_fault` in crates/wasm: the code, what happened, and the fix. */
const FAULTS: [IsofrontErrorCode, string, string][] = [
  ["UNSTABLE", "The flow sped up so much that its step was unstable", "Give a smaller dt or cfl"],
  ["UNSTABLE", "The flow blew up", "Give a smaller cfl, a finer grid or more viscosity"],
  ["NOT_CONVERGED", "The pressure did not converge", "Bring the densities closer together"],
  [
    "NOT_CONVERGED",
    "The viscous stress did not converge",
    "Give a smaller dt, or bring the viscosities closer together",
  ],
  ["NOT_CONVERGED", "Redistancing did not reach a steady state", "Give it a number of iterations, or use the default"],
];

/** Without a `time`, the flow was being made. */
export function throwOnFault(fault: number | undefined, time?: number): void {
  if (fault === undefined) return;
  const [code, what, fix] = FAULTS[fault];
  const when = time === undefined ? "at the start" : `at time ${time}, and the flow is left at that time`;
  throw new IsofrontError(code, `${what} ${when}. ${fix}.`);
}
