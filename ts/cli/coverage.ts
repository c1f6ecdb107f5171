// An icon's file as the coverage of a shape, by its alpha.
import { type Field, IsofrontError } from "../index.js";
import type { Samples } from "../io/samples.js";
import { alphaCoverage } from "./ink.js";
import type { Input } from "./input.js";

/** The alpha of a picture that has transparency around its content, unless the user has chosen another channel. */
export function cutOut({ field: { meta, shape }, read }: Input): Field<Samples> | undefined {
  const isPicture = shape.length === 2 && ["png", "tiff"].includes(String(meta?.format));
  if (!isPicture || !read || (meta?.channel ?? "alpha") !== "alpha") return undefined;
  let alpha: Field<Samples>;
  try {
    alpha = read({ channel: "alpha" });
  } catch (error) {
    if (error instanceof IsofrontError) return undefined;
    throw error;
  }
  return alphaCoverage(alpha);
}
