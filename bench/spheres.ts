// The tables for circles and spheres, whose distances are known exactly.
import { BAND_CELLS, CALLS, type CallName, isLocal, LOCAL_RIVALS, problemFor } from "./calls.js";
import { type Comparison, SCALINGS } from "./cases.js";
import { fresh, heading, ms, pattern, race, row, time } from "./harness.js";
import { Peers, peerVersion, type Timed } from "./peers.js";
import { ball, largestError, type Problem, sizeName } from "./problems.js";

/** The errors against the exact distance, in cells, or the difference from the rival where there is no such thing. */
function errors(call: CallName, { exact, h }: Problem, ours: Timed, theirs: Timed): [string, string] {
  const cells = (error: number): string => `${(error / h).toPrecision(2)}h`;
  if (/mask|sponge|relaxation/.test(call)) return ["", `differs by ${cells(largestError(ours.result, theirs.result))}`];
  // The values that are extended are the exact distances, so the answer is zero.
  const zeros = new Float64Array(call === "extend" ? exact.length : 0);
  if (call === "extend") return [cells(largestError(ours.result, zeros)), cells(largestError(theirs.result, zeros))];
  // scikit-fmm's band ends at its own estimate, so the last cell is left out. Order 4 is judged off the medial axis.
  const within = call.includes("band") ? (BAND_CELLS - 1) * h : call === "order 4" ? 2 : Infinity;
  return [cells(largestError(ours.result, exact, within)), cells(largestError(theirs.result, exact, within))];
}

export async function compare(cases: Comparison[]): Promise<void> {
  let peers: Peers | undefined;
  heading("Case", "Time", "Plain copy", "First call", "Error", "Against", "Its time", "Its error", "Ratio");
  for (const [call, size, axes, rival] of cases) {
    const name = `${call}, ${sizeName(size, axes)}`;
    if (!pattern.test(`${name} ${rival}`)) continue;
    if (!isLocal(rival) && !peerVersion(rival)) {
      row(name, "", "", "", "", `${rival}: skipped, could not be installed`, "", "", "");
      continue;
    }
    const problem = problemFor(call, size, axes);
    const { field, mask, h, exact, speed } = problem;
    const [ours, theirs] = await race(
      () => time(() => CALLS[call](problem)),
      () => {
        if (isLocal(rival)) return time(() => LOCAL_RIVALS[rival](problem));
        peers ??= new Peers();
        const [band, extend] = [call.includes("band") ? BAND_CELLS * h : 0, call === "extend"];
        return peers.run(rival, call === "mask" ? mask : field, h, { band, extend, second: extend ? exact : speed });
      },
    );
    const [ourError, theirError] = errors(call, problem, ours, theirs);
    const ratio = theirs.milliseconds / ours.milliseconds;
    row(
      name,
      ms(ours.milliseconds),
      ms(time(() => (ours.result as Float64Array).slice()).milliseconds),
      ms(fresh("cold", call, size, axes)),
      ourError,
      isLocal(rival) ? rival : `${rival} ${peerVersion(rival)}`,
      ms(theirs.milliseconds),
      theirError,
      `${ratio.toFixed(1)}×`,
    );
  }
  peers?.close();
}

export async function scale(): Promise<void> {
  heading("Scaling", "Per node", "At ten times the nodes", "Ratio");
  for (const [call, size, axes] of SCALINGS.filter(([call]) => pattern.test(call))) {
    const larger = Math.round(size * 10 ** (1 / axes));
    const problems = [ball(size, axes), ball(larger, axes)];
    const times = await race(
      () => time(() => CALLS[call](problems[0])),
      () => time(() => CALLS[call](problems[1])),
    );
    const [small, large] = times.map(({ milliseconds, result }) => (milliseconds * 1e6) / result.length);
    const name = `${call}, ${sizeName(size, axes)} to ${sizeName(larger, axes)}`;
    row(name, `${small.toFixed(1)} ns`, `${large.toFixed(1)} ns`, `${(large / small).toFixed(2)}×`);
  }
}
