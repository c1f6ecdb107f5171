// The WebAssembly modules of the core. There is one for each family of functions, and each is compiled on first use.
import { IsofrontError } from "../error.js";

/** What the bindings of every module have. */
export interface Bindings {
  initSync(options: { module: WebAssembly.Module }): { memory: WebAssembly.Memory };
  ranOutOfMemory(): boolean;
}

/** A compiled module, and the function that makes the bindings for one instance of it. */
export interface CompiledCore<Core extends Bindings> {
  module: WebAssembly.Module;
  createBindings(): Core;
}

/** The module that `init` was given. It holds every family, and so takes the place of them all. */
let whole: CompiledCore<Bindings> | undefined;

/** The families that this bundle holds. */
const families: Family<Bindings>[] = [];

/** Says why the core could not be compiled. */
function hostError(cause: unknown): IsofrontError {
  // A module that only declares a function type with a 128-bit vector parameter.
  const simdProbe = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 1, 5, 1, 96, 1, 123, 0);
  const reason =
    typeof WebAssembly === "undefined"
      ? "This host has no WebAssembly."
      : !WebAssembly.validate(simdProbe)
        ? "This host's WebAssembly has no SIMD. Use a current browser, or Node 20 or later."
        : `This host refused to compile it (${cause instanceof Error ? cause.message : String(cause)}). ` +
          "Allow 'wasm-unsafe-eval' in the content security policy, or pass isofront/core.wasm, compiled, to init().";
  return new IsofrontError("NO_WEBASSEMBLY", `isofront cannot start its WebAssembly core. ${reason}`, { cause });
}

export class Family<Core extends Bindings> {
  private module?: WebAssembly.Module;

  constructor(
    private readonly bytes: () => Uint8Array<ArrayBuffer>,
    private readonly createBindings: () => Core,
  ) {
    families.push(this);
  }

  /** Whether the module that `init` was given is in use. */
  get isWhole(): boolean {
    return whole !== undefined;
  }

  /** Compiles the module now, unless that has been done. */
  load(): CompiledCore<Core> {
    if (whole) return whole as CompiledCore<Core>;
    try {
      this.module ??= new WebAssembly.Module(this.bytes());
    } catch (cause) {
      throw hostError(cause);
    }
    return { module: this.module, createBindings: this.createBindings };
  }

  async compileInBackground(): Promise<void> {
    if (whole || this.module) return;
    try {
      const module = await WebAssembly.compile(this.bytes());
      this.module ??= module;
    } catch (cause) {
      throw hostError(cause);
    }
  }
}

export async function compileAllFamilies(): Promise<void> {
  await Promise.all(families.map((family) => family.compileInBackground()));
}

export function useWholeModule(core: CompiledCore<Bindings>): void {
  whole = core;
}
