// Checks of arguments, shared by all public functions.
import { IsofrontError, type IsofrontErrorCode } from "./error.js";

/** A short rendering of any value, for a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === "function") return "a function";
  if (Array.isArray(value) && value.length <= 6) {
    return `[${value.map((item) => (Array.isArray(item) ? "[…]" : show(item))).join(", ")}]`;
  }
  if (isList(value)) return `${Array.isArray(value) ? "an array" : `a ${typeName(value)}`} of length ${value.length}`;
  if (typeof value === "object" && value !== null) return `an object (${typeName(value)})`;
  return typeof value === "bigint" ? `${value}n` : String(value);
}

/** The built-in type's name. Unlike `instanceof`, this works for objects from another realm. */
export function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether a value is a plain or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !isList(value);
}

export function refuse(code: IsofrontErrorCode, name: string, expected: string, value: unknown): never {
  throw new IsofrontError(code, `${name} must be ${expected}, but it is ${show(value)}.`);
}

/** The options as a record, refusing names that `owner` does not have. */
export function checkOptions(owner: string, options: unknown, names: readonly string[]): Record<string, unknown> {
  if (options === undefined) return {};
  if (!isRecord(options)) refuse("INVALID_OPTION", `The options of ${owner}`, "an object", options);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !names.includes(name)) {
      const takes = names.length > 0 ? `It takes: ${names.join(", ")}` : "It takes none";
      throw new IsofrontError("INVALID_OPTION", `${owner} has no option ${show(name)}. ${takes}.`);
    }
  }
  return options;
}

/** One of `choices`; the first is the default. */
export function checkChoice<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (value === undefined) return choices[0];
  const found = choices.find((choice) => choice === value);
  return found ?? refuse("INVALID_OPTION", name, choices.map(show).join(" or "), value);
}

export function isFiniteNumber(value: unknown): value is number {
  return Number.isFinite(value);
}

/** An optional function, whose signature the caller vouches for. */
export function checkCallback<T>(name: string, value: unknown): T | undefined {
  if (value === undefined || typeof value === "function") return value as T | undefined;
  return refuse("INVALID_OPTION", name, "a function", value);
}

export function checkSignal(signal: unknown): AbortSignal | undefined {
  if (signal === undefined || typeName(signal) === "AbortSignal") return signal as AbortSignal | undefined;
  return refuse("INVALID_OPTION", "signal", "an AbortSignal, such as the signal of an AbortController", signal);
}
