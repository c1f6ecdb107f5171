// JavaScript drops the arguments that a function does not declare. An option that was dropped would give a wrong result without
// a word, so the entry points refuse them.
import { show, typeName } from "./check.js";
import { IsofrontError } from "./error.js";

type Call = (...given: never[]) => unknown;

/** Leaves out the index and the array that `map` and `reduce` add when they call a function directly. */
export function ownArguments(given: unknown[]): unknown[] {
  const isFromLoop = given.length > 2 && Number.isInteger(given.at(-2)) && Array.isArray(given.at(-1));
  return isFromLoop ? given.slice(0, -2) : given;
}

/** Nothing is lost with options that are all left out. */
export function saysSomething(value: unknown): boolean {
  return typeName(value) === "Object"
    ? Object.values(value as object).some((own) => own !== undefined)
    : value !== undefined;
}

/** The same function, except that it refuses more arguments than it declares. */
export function exact<T extends Call>(name: string, call: T): T {
  function checked(this: unknown, ...given: never[]): unknown {
    const extra = given.length > call.length ? ownArguments(given).slice(call.length) : [];
    const dropped = extra.find(saysSomething);
    if (dropped === undefined) return call.apply(this, given);
    const takes = ["no argument", "one argument"][call.length] ?? `at most ${call.length} arguments`;
    throw new IsofrontError("INVALID_OPTION", `${name} takes ${takes}, but it was also given ${show(dropped)}.`);
  }
  return Object.defineProperties(checked, { name: { value: name }, length: { value: call.length } }) as unknown as T;
}

/** Returns the class, whose methods are now {@link exact}. `dispose` is not, since it often serves as the handler of an event. */
export function withExactMethods<T extends { prototype: object }>(type: T): T {
  for (const owner of [type, type.prototype]) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      const isMethod = typeof value === "function" && name !== "constructor" && name !== "dispose";
      if (isMethod) Object.defineProperty(owner, name, { value: exact(name, value) });
    }
  }
  return type;
}
