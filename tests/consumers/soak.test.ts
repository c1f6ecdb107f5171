// Memory stays flat over many calls.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";

test("no instance of the core, and no memory in one, is left by 10,000 calls and 1,000 fronts and flows", () => {
  const script = `
    import * as isofront from "isofront";
    const memories = [];
    WebAssembly.Instance = class extends WebAssembly.Instance {
      constructor(...args) { super(...args); memories.push(new WeakRef(this.exports.memory)); }
    };
    const field = isofront.sample({ shape: [12, 14] }, (x, y) => Math.hypot(x - 5, y - 6) - 3.3), fluid = { density: 1, viscosity: 1 };
    const ball = isofront.sample({ shape: [6, 6, 7] }, (x, y, z) => Math.hypot(x - 2.4, y - 2.6, z - 3) - 1.8), mesh = isofront.isosurface(ball);
    const mask = { ...field, data: Uint8Array.from(field.data, (value) => 255 * (value < 0)) }, speed = isofront.sample(field, () => 1);
    const calls = [
      ...[undefined, "fast-marching", "schwartz-colella", "cr2"].map((method) => () => isofront.signedDistance(field, { method })),
      ...["closestPoints", "maskDistance", "measure", "contour"].map((name) => () => isofront[name](field)),
      () => isofront.travelTime(field, 2),
      () => isofront.extend(field, field),
      () => isofront.toTexture(isofront.imageDistance(mask, { padding: 2 })),
      () => isofront.labelDistance(mask),
      () => isofront.maskDistance(mask, { to: "smooth" }),
      () => isofront.shortestPath(isofront.travelTimeFrom([1, 1], speed), [9, 9]),
      () => isofront.meshDistance(mesh, isofront.gridAround(mesh, { size: 8 })),
      () => isofront.polylineDistance(isofront.contour(field), field),
      () => isofront.offsetMesh(mesh, 0.5, { spacing: 1 }),
    ];
    async function held() {
      for (let i = 0; i < 250; i++) {
        (i % 2 ? new isofront.Front(field, { normalSpeed: 1 }) : new isofront.TwoPhaseFlow(i % 10 ? field : ball, { inside: fluid, outside: fluid, solid: i % 10 ? undefined : isofront.sample(ball, (x) => x - 0.7) })).step();
      }
      try { isofront.signedDistance({ data: [NaN], shape: [1] }); } catch {}
      for (let i = 0; i < 2500; i++) calls[i % calls.length]();
      for (let i = 0; i < 3; i++) gc(await new Promise((resolve) => setTimeout(resolve, 10)));
      return memories.flatMap((memory) => memory.deref()?.buffer.byteLength ?? []);
    }
    const rounds = [await held(), await held(), await held(), await held()];
    const alive = () => memories.flatMap((memory) => memory.deref()?.buffer.byteLength ?? []), before = alive();
    for (let i = 0; i < 5000; i++) calls[i % calls.length]();
    console.log(JSON.stringify([rounds, before, alive()]));`;
  const [rounds, before, after] = JSON.parse(
    execFileSync(process.execPath, ["--expose-gc", "--input-type=module", "-e", script]),
  );
  // One instance stays for each of the seven families that plain calls use.
  expect([rounds.map((sizes) => sizes.length), after]).toEqual([[7, 7, 7, 7], before]);
});
