// Serves the redistancing of fronts and flows from the module for distances.
import type * as distanceCore from "../../core/distance/exports.js";
import type { Monitor, Reader, Redistancer, Writer } from "../../core/front/exports.js";
import { guard, withCore } from "../core/instance.js";
import type { Bindings, CompiledCore } from "../core/module.js";
import { usesThreads } from "../distance/methods.js";
import { nodeCount } from "../grid/axes.js";

/** `owner` is the instance that holds the front or the flow. */
export function redistancerFor(
  owner: Bindings,
  distanceFamily: { load(): CompiledCore<typeof distanceCore> },
): Redistancer {
  return {
    redistance(request) {
      // A trap in one of these is the owner's, and not that of the instance which calls them.
      const field: Reader = { read: (start, into) => guard(owner, () => request.read(start, into as Float64Array)) };
      const distance: Writer = {
        write: (start, values) => guard(owner, () => request.write(start, values as Float64Array)),
      };
      const monitor: Monitor = {
        progress() {},
        notANumber: (index) => request.notANumber(index),
        infiniteAtInterface: (index) => request.infiniteAtInterface(index),
        notConverged: (change) => request.notConverged(change),
      };
      const axes = request.axes();
      const nodes = usesThreads(request) ? nodeCount(axes.map((axis) => axis.length)) : 0;
      withCore(distanceFamily, (core) => core.redistance(axes, field, request, request, distance, monitor), nodes);
      for (const owned of [...axes, request]) owned.free();
    },
  };
}
