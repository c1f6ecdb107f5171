// The option `edge` of a mask's distance to faces or centres.
import type { Writer } from "../../core/whole/exports.js";
import type { Axis } from "../grid/axes.js";

interface Edge {
  axes: Axis[];
  to: string;
  closed: boolean;
}

/**
 * @internal If all beyond the array is outside, a voxel that is inside is no deeper than its distance from the edge. This
 * returns a writer that sees to that, for whole rows.
 */
export function closingWriter({ axes, to, closed }: Edge, sink: Writer): Writer {
  if (!closed) return sink;
  const depths = axes.map(({ length, spacing, periodic }) =>
    new Float64Array(length).map((_, i) =>
      periodic ? -Infinity : -(Math.min(i, length - 1 - i) + (to === "faces" ? 0.5 : 1)) * spacing,
    ),
  );
  // The core's rows run along the last axis of more than one node.
  const along = depths.reduce((last, some) => (some.length > 1 ? some : last));
  return {
    write(start, values) {
      for (let first = 0; first < values.length; first += along.length) {
        let [rest, floor] = [start + first, -Infinity];
        for (const some of [...depths].reverse()) {
          if (some !== along) floor = Math.max(floor, some[rest % some.length]);
          rest = Math.floor(rest / some.length);
        }
        for (let i = 0; i < along.length; i++)
          if (values[first + i] < 0) values[first + i] = Math.max(values[first + i], floor, along[i]);
      }
      sink.write(start, values);
    },
  };
}
