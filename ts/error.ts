/**
 * What went wrong. Codes are stable; messages are not.
 *
 * @example
 * const worthRetrying: IsofrontErrorCode[] = ["OUT_OF_MEMORY", "WORKER_FAILED"];
 */
export type IsofrontErrorCode =
  | "INVALID_GRID"
  | "INVALID_DATA"
  | "INVALID_OPTION"
  | "INVALID_FILE"
  | "UNSUPPORTED"
  | "NOT_CONVERGED"
  | "UNSTABLE"
  | "INVALID_STATE"
  | "TOO_LARGE"
  | "OUT_OF_MEMORY"
  | "NO_WEBASSEMBLY"
  | "WORKER_FAILED"
  | "INTERNAL";

/**
 * The error that isofront throws. Its message names the argument, the value and the fix. Any function that computes
 * can also throw it with the code `TOO_LARGE`, `OUT_OF_MEMORY` or `NO_WEBASSEMBLY`.
 *
 * @example
 * try {
 *   signedDistance({ data: [-1, Number.NaN], shape: [2] });
 * } catch (error) {
 *   if (error instanceof IsofrontError) console.log(error.code); // INVALID_DATA
 * }
 */
export class IsofrontError extends Error {
  override readonly name = "IsofrontError";
  readonly code: IsofrontErrorCode;

  constructor(code: IsofrontErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }

  /** Each entry point, and each of `import` and `require`, has its own copy of this class. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return value instanceof Error && value.name === "IsofrontError";
  }
}
