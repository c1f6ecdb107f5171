// No argument is dropped without a word.
import * as library from "isofront";
import * as io from "isofront/io";
import { expect, test } from "vitest";

const { difference, Front, intersection, normals, TwoPhaseFlow, union } = library;
const row = (...data) => ({ data, shape: [data.length] });
const [a, b, c] = [row(-1, 2, 3), row(4, -5, 6), row(7, 8, -9)];
const refusal = (message) =>
  expect.objectContaining({ code: "INVALID_OPTION", message: expect.stringMatching(message) });

test("a union and an intersection take any number of fields, and nothing else", () => {
  expect([...union(a, b, c).data]).toEqual([-1, -5, -9]);
  expect([...intersection(a, b, c).data]).toEqual([7, 8, 6]);
  expect([...union(a).data]).toEqual(a.data);
  expect(() => union(a, b, { radius: 3 })).toThrow(refusal(/Argument 3 of union, which has no options/));
  expect(() => union(a, b, row(1, 2))).toThrow(/a and field 3 must be on the same grid/);
  expect(() => union(a, undefined)).toThrow(library.IsofrontError);
  expect(() => union()).toThrow(library.IsofrontError);
});

const functions = Object.entries({ ...library, ...io }).filter(([name]) => /^(?!union|intersection)[a-z]/.test(name));

test.each(functions)("%s refuses one argument more than it declares", async (name, call) => {
  const tooMany = async () => call(...Array(call.length), { band: 3 });
  await expect(tooMany).rejects.toThrow(refusal(new RegExp(`^${name} takes .* also given an object`)));
});

test("so do methods", () => {
  expect(() => new Front(a).step(0.1, { cfl: 0.2 })).toThrow(refusal(/step takes one argument/));
  expect(() => TwoPhaseFlow.restore(new Uint8Array(), { gravity: 1 })).toThrow(refusal(/restore takes one argument/));
});

test("map and reduce can still call a function directly, and empty options do no harm", () => {
  expect([...[a, b, c].reduce(union).data]).toEqual([-1, -5, -9]);
  expect([...[a, b].reduce(difference).data]).toEqual([-1, 5, 3]);
  expect(normals(row(1, 2), {})[0].data[0]).toBe(1);
  expect([row(1, 2)].map(normals)[0][0].data[0]).toBe(1);
});
