// A pool gives the bits of the one-thread call, and survives what can happen to a call.
import { execFileSync } from "node:child_process";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { maskDistance, sample, signedDistance } from "isofront";
import { createPool } from "isofront/parallel";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { fields } from "../support/arbitraries.js";
import { expectRefusal, random } from "../support/arrays.js";

const POOLS = [1, 2, 3, 7].map((workers) => createPool({ workers }));
const [, PAIR] = POOLS;
afterAll(() => Promise.all(POOLS.map((pool) => pool.close())));

const bytes = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);
const rejection = (code, message) =>
  expect.objectContaining({ name: "IsofrontError", code, message: expect.stringMatching(message) });

async function expectSameBits(name, field, options, pools = POOLS) {
  const expected = { maskDistance, signedDistance }[name](field, options);
  for (const pool of pools) {
    const found = await pool[name](field, options);
    const pairs = [
      [found, expected],
      ...(expected.gradient ?? []).map((component, i) => [found.gradient[i], component]),
    ];
    for (const [a, b] of pairs) {
      expect(bytes(a).equals(bytes(b))).toBe(true);
      expect({ ...a, data: a.data.constructor, gradient: 0 }).toEqual({ ...b, data: b.data.constructor, gradient: 0 });
    }
  }
}

/** Some balls and a box, which lie across the cuts and leave slices empty. */
function scene(shape, seed, grid = {}) {
  const next = random(seed);
  const balls = Array.from({ length: 3 }, () => [
    shape.map((length) => Math.round(2 * length * next()) / 2),
    2 + 0.2 * shape[0] * next(),
  ]);
  const at = (...node) =>
    Math.min(
      ...balls.map(
        ([centre, size], i) =>
          (i === 0 ? Math.max : Math.hypot)(...centre.map((x, axis) => Math.abs(node[axis] - x))) - size,
      ),
    );
  return { ...grid, shape, data: sample({ shape }, at).data };
}

describe("the results are those of one thread, to the bit", () => {
  const runs = { seed: 7, numRuns: 60 };
  const bands = fc.constantFrom(undefined, 0.7, 4);

  test("for the default method on any grid", () =>
    fc.assert(
      fc.asyncProperty(fields, bands, fc.constantFrom(2, 4), (field, band, order) =>
        expectSameBits("signedDistance", field, { band, order }),
      ),
      runs,
    ));

  test("for masks on any grid", () =>
    fc.assert(
      fc.asyncProperty(
        fields,
        bands,
        fc.constantFrom("faces", "centers"),
        ({ coordinates: _, data, ...grid }, band, to) =>
          expectSameBits("maskDistance", { ...grid, data: Uint8Array.from(data, (value) => value < 0) }, { band, to }),
      ),
      runs,
    ));

  test("for Schwartz and Colella's march on any grid", () =>
    fc.assert(
      fc.asyncProperty(fields, bands, ({ shape, periodic, data }, band) =>
        expectSameBits(
          "signedDistance",
          { shape, periodic, data },
          { method: "schwartz-colella", band, gradient: true },
          POOLS.slice(1, 3),
        ),
      ),
      { ...runs, numRuns: runs.numRuns / 2 },
    ));

  test.each([
    [[90, 48, 44], {}],
    [[70, 46, 50], { periodic: [true, false, true] }],
    [[80, 50, 42], { spacing: [0.4, 1, 2], periodic: [false, true, false] }],
    [[150, 2100], {}],
    [[1, 400, 90], { spacing: [5, 1, 0.5] }],
  ])("where %j has many blocks (%j)", async (shape, grid) => {
    const field = scene(shape, shape[1], grid);
    for (const options of [{}, { band: 5, level: 0.25, inside: "above" }, { band: 12, order: 4 }])
      await expectSameBits("signedDistance", field, options, POOLS.slice(1));
    const mask = { ...field, data: Float32Array.from(field.data, (value) => (value < 0 ? 0.1 : 3)) };
    for (const band of [undefined, 5]) await expectSameBits("maskDistance", mask, { band, label: 0.1 }, POOLS.slice(1));
  });

  test("for arrays that are larger than a worker's channel, also while the calling thread is blocked", async () => {
    const field = sample({ shape: [2900, 1001] }, (x, y) => Math.sin(x / 90) + Math.cos(y / 70));
    await expectSameBits("signedDistance", field, {}, POOLS.slice(0, 2));
    const [data, out] = [new Float64Array(new SharedArrayBuffer(field.data.byteLength)), field.data.slice()];
    data.set(field.data);
    const block = (fraction) => fraction < 0.2 && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 60);
    await PAIR.signedDistance({ ...field, data }, { out, onProgress: block });
    expect(bytes({ data: out }).equals(bytes(signedDistance(field)))).toBe(true);
  });

  test("for a march across seven cuts and a seam", () =>
    expectSameBits("signedDistance", scene([30, 20, 22], 3, { periodic: true, spacing: 0.3 }), {
      method: "schwartz-colella",
    }));

  test.each(["fast-marching", "cr2", "sussman-fatemi"])("for %s, which runs whole", (method) =>
    expectSameBits("signedDistance", { ...scene([40, 30], 1), meta: { unit: "mm" } }, { method, band: 4 }, [PAIR]),
  );

  test("for every kind of array", async () => {
    const field = scene([20, 9], 2);
    const whole = Array.from(field.data, Math.round);
    for (const data of [
      whole,
      Int16Array.from(whole),
      Float32Array.of(9, ...whole).subarray(1),
      BigInt64Array.from(whole, BigInt),
    ]) {
      await expectSameBits("signedDistance", { ...field, data }, {}, [PAIR]);
      await expectSameBits("maskDistance", { ...field, data }, { label: 1n }, [PAIR]);
    }
    for (const data of [whole.map((value) => value < 0), Buffer.from(whole)])
      await expectSameBits("maskDistance", { ...field, data }, {}, [PAIR]);
  });

  test.each([ArrayBuffer, SharedArrayBuffer])("in place, into out and into a new array, in a %o", async (Memory) => {
    const field = scene([60, 50], 4);
    const [expected, data] = [signedDistance(field).data, new Float64Array(new Memory(8 * 3000))];
    data.set(field.data);
    const fresh = (await PAIR.signedDistance({ ...field, data })).data;
    expect([fresh.buffer instanceof Memory, [...fresh], [...data]]).toEqual([true, [...expected], [...field.data]]);
    const out = new Float32Array(new Memory(4 * 3001), 4);
    expect((await PAIR.signedDistance(field, { out })).data).toBe(out);
    expect([...out]).toEqual([...signedDistance(field, { out: new Float32Array(3000) }).data]);
    expect((await PAIR.signedDistance({ ...field, data }, { out: data })).data).toBe(data);
    expect([...data]).toEqual([...expected]);
  });
});

describe("a call", () => {
  const small = scene([30, 30], 5);
  /** It would take many minutes. */
  const ENDLESS = { method: "sussman", iterations: 4e9 };

  /** A pool of its own, and the threads that it starts. */
  function watchedPool(workers) {
    const [pool, threads] = [createPool({ workers }), []];
    const note = (thread) => threads.push(thread);
    process.on("worker", note);
    onTestFinished(() => void process.off("worker", note));
    return [pool, threads];
  }

  test.each([{}, { method: "schwartz-colella" }, { method: "cr2" }])(
    "reports its progress under %j",
    async (options) => {
      const fractions = [];
      await PAIR.signedDistance(scene([120, 80], 6), {
        ...options,
        onProgress: (fraction) => fractions.push(fraction),
      });
      expect(fractions.length).toBeGreaterThan(2);
      expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
      expect([fractions[0] > 0, fractions.at(-1)]).toEqual([true, 1]);
    },
  );

  test("waits its turn, and one that is stopped while it waits never runs", async () => {
    const [order, stop] = [[], new AbortController()];
    const calls = [0, 1, 2, 3].map((i) =>
      PAIR.signedDistance(small, {
        level: i,
        signal: i === 2 ? stop.signal : undefined,
        onProgress: () => order.push(i),
      }),
    );
    stop.abort("not needed");
    const results = await Promise.allSettled(calls);
    expect(results.map(({ value, reason }) => reason ?? value)).toEqual(
      [0, 1, 2, 3].map((level) => (level === 2 ? "not needed" : signedDistance(small, { level }))),
    );
    expect(order.filter((i, at) => i !== order[at - 1])).toEqual([0, 1, 3]);
  });

  test("that is stopped ends its thread, leaves its input whole, and lets the next one run", async () => {
    const [[pool, threads], stop, data] = [watchedPool(1), new AbortController(), small.data.slice()];
    const [endless, next] = [
      pool.signedDistance({ ...small, data }, { ...ENDLESS, out: data, signal: stop.signal }),
      pool.signedDistance(small),
    ];
    await setTimeout(300);
    const exited = new Promise((resolve) => threads[0].once("exit", resolve));
    stop.abort();
    await expect(endless).rejects.toMatchObject({ name: "AbortError" });
    await exited;
    expect([await next, data]).toEqual([signedDistance(small), small.data]);
    await expect(pool.maskDistance(small, { signal: stop.signal })).rejects.toMatchObject({ name: "AbortError" });
    await pool.close();
  });

  test("that is stopped at its last report of progress leaves its input whole too", async () => {
    const [stop, data] = [new AbortController(), small.data.slice()];
    const onProgress = (done) => done === 1 && stop.abort("too late");
    const call = PAIR.signedDistance({ ...small, data }, { out: data, signal: stop.signal, onProgress });
    await expect(call).rejects.toBe("too late");
    expect(data).toEqual(small.data);
  });

  test("is rejected if its worker dies, while its neighbour and the next call go on", async () => {
    const [[pool, threads], stop] = [watchedPool(2), new AbortController()];
    const [doomed, other] = [{}, { signal: stop.signal }].map((more) =>
      pool.signedDistance(small, { ...ENDLESS, ...more }),
    );
    await setTimeout(100);
    threads[0].terminate();
    await expect(doomed).rejects.toEqual(rejection("WORKER_FAILED", /exited/));
    expect(await pool.signedDistance(small, { method: "cr2" })).toEqual(signedDistance(small, { method: "cr2" }));
    stop.abort("still running");
    await expect(other).rejects.toBe("still running");
    // One that dies while it is idle costs no call.
    await threads.at(-1).terminate();
    await expectSameBits("signedDistance", small, {}, [pool]);
    await pool.close();
  });

  test("with bad input is rejected as the plain call would throw", async () => {
    const bad = (value) => ({ ...small, data: Array.from(small.data).with(700, value) });
    await expect(PAIR.signedDistance(bad(Number.NaN))).rejects.toEqual(
      rejection("INVALID_DATA", /field.data at index 700 .* NaN/),
    );
    await expect(PAIR.maskDistance(bad(Number.NaN))).rejects.toEqual(
      rejection("INVALID_DATA", /mask.data at index 700 .* NaN/),
    );
    await expect(PAIR.signedDistance(bad("1"))).rejects.toEqual(rejection("INVALID_DATA", /index 700/));
    await expect(PAIR.signedDistance(small, { bands: 1 })).rejects.toEqual(
      rejection("INVALID_OPTION", /no option "bands"/),
    );
    await expect(PAIR.maskDistance(small, { signal: true })).rejects.toEqual(
      rejection("INVALID_OPTION", /AbortSignal/),
    );
    await expect(PAIR.maskDistance(small, { onProgress: () => JSON.parse("{") })).rejects.toThrow(SyntaxError);
    await expectSameBits("signedDistance", small, {}, [PAIR]);
    for (const workers of [0, 1.5, "2", 1000])
      expectRefusal(() => createPool({ workers }), "INVALID_OPTION", /workers must be/);
  });

  test("that was made before close is finished, and one after it is refused", async () => {
    const [pool, threads] = watchedPool(2);
    const [early, closed] = [pool.signedDistance(small), pool.close()];
    await expect(pool.signedDistance(small)).rejects.toEqual(rejection("INVALID_STATE", /closed/));
    await Promise.all([closed, pool.close()]);
    expect([await early, threads.map((thread) => thread.threadId)]).toEqual([signedDistance(small), [-1, -1]]);
  });
});

test.each([
  ["module", 'import { createPool } from "isofront/parallel";'],
  ["commonjs", 'const { createPool } = require("isofront/parallel");'],
])("a %s that never closes its pool gets its result and ends", (type, imports) => {
  const script = `${imports} createPool({ workers: 2 }).signedDistance({ data: [-1, -1, 1, 1], shape: [2, 2] }, { order: 4 }).then(({ data }) => console.log(data.join()));`;
  const output = execFileSync(process.execPath, [`--input-type=${type}`, "-e", script], {
    encoding: "utf8",
    timeout: 60_000,
  });
  expect(output).toBe("-0.5,-0.5,0.5,0.5\n");
});
