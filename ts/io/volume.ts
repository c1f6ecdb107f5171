// Takes one volume of up to three axes from a stored array of any number.
import { show } from "../check.js";
import { IsofrontError } from "../error.js";
import { checkShape, indexAt, nodeCount, stridesOf } from "../grid/axes.js";
import { damaged, unsupported } from "./bytes.js";
import { ARRAYS, decodeSamples, gather, type Samples, type SampleType } from "./samples.js";
import type { Source } from "./source.js";

export interface Layout {
  /** In the order of the file's header. */
  lengths: number[];
  /** Whether the first of those varies fastest. */
  fortran: boolean;
  /** Which of them become the field's axes, in its order. The others count the volumes. */
  kept: number[];
}

export class Volume {
  readonly shape: number[];
  /** The values in the whole file. */
  readonly total: number;
  private readonly strides: number[];
  private readonly first: number;

  constructor(format: string, { lengths, fortran, kept }: Layout, index: number | undefined) {
    if (!lengths.every((length) => Number.isInteger(length) && length >= 0)) {
      throw damaged(format, `it claims the shape ${show(lengths)}`);
    }
    if (kept.length === 0 || kept.length > 3 || lengths.includes(0)) {
      const needs = "a field has values along one to three axes of space";
      throw unsupported(`The ${format} file has the shape ${show(lengths)}, but ${needs}.`);
    }
    this.shape = checkShape(kept.map((axis) => lengths[axis]));
    this.total = nodeCount(lengths);
    const strides = lengths.map((_, axis) => nodeCount(fortran ? lengths.slice(0, axis) : lengths.slice(axis + 1)));
    this.strides = kept.map((axis) => strides[axis]);

    const others = [...lengths.keys()].filter((axis) => !kept.includes(axis) && lengths[axis] > 1);
    const count = nodeCount(others.map((axis) => lengths[axis]));
    if (index === undefined && count > 1) {
      throw unsupported(
        `The ${format} file has the shape ${show(lengths)}, which is ${count} volumes along axis ${others.join(" and ")}. ` +
          `Choose one, from 0 to ${count - 1}, with --volume N or the option volume.`,
      );
    }
    let left = index ?? 0;
    if (left >= count) {
      const message = `volume must be below ${count}, the number in the ${format} file, but it is ${left}.`;
      throw new IsofrontError("INVALID_OPTION", message);
    }
    this.first = 0;
    for (const axis of fortran ? others : others.reverse()) {
      this.first += (left % lengths[axis]) * strides[axis];
      left = Math.floor(left / lengths[axis]);
    }
  }

  /** From the file's values, which start at the index `skipped`. */
  take(samples: Samples, skipped = 0): Samples {
    const { shape, strides } = this;
    const inOrder = shape.every((length, axis) => length === 1 || strides[axis] === stridesOf(shape)[axis]);
    return inOrder && samples.length === nodeCount(shape)
      ? samples
      : gather(samples, this.first - skipped, shape, strides);
  }

  /** Holds no more of the file than the volume spans. */
  read(source: Source, type: SampleType, littleEndian: boolean): Samples {
    const size = ARRAYS[type].BYTES_PER_ELEMENT;
    const span = this.shape.reduce((sum, length, axis) => sum + (length - 1) * this.strides[axis], 1);
    source.expect(this.total * size, "data");
    source.skip(this.first * size, "data");
    const bytes = source.read(span * size, "data");
    source.skip((this.total - this.first - span) * size, "data");
    source.finish();
    return this.take(decodeSamples(bytes, type, littleEndian), this.first);
  }
}

/** The position along each axis that is not space. Volumes are counted with the last of those varying fastest. */
export function chooseVolume(
  owner: string,
  axes: [name: string, length: number][],
  index: number | undefined,
): number[] {
  const [names, counts] = [axes.map(([name]) => name), axes.map(([, length]) => length)];
  const count = nodeCount(counts);
  if (index === undefined ? count === 1 : index < count) return indexAt(counts, index ?? 0);
  const strides = stridesOf(counts);
  const terms = names.flatMap((name, i) => (counts[i] > 1 ? (strides[i] > 1 ? `${strides[i]} × ${name}` : name) : []));
  if (index !== undefined) {
    throw new IsofrontError(
      "INVALID_OPTION",
      `volume must be below ${count}, the number of volumes, but it is ${index}.`,
    );
  }
  throw unsupported(
    `${owner} holds ${count} volumes. Choose one, from 0 to ${count - 1}, with --volume N or the option volume. ` +
      `N is ${terms.length > 1 ? terms.join(" + ") : `the ${terms[0]}`}, counting from 0.`,
  );
}
