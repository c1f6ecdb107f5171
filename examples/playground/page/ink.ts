// Decides what is ink in an image. The rules for its alpha and its border are those of the command line.
import { alphaCoverage, borderShare, stretched } from "../../../ts/cli/ink.js";

/** The share of each pixel that is ink, from 0 to 1, or nothing if the image is of one tone. */
function coverage({ data, width, height }: ImageData): ArrayLike<number> | undefined {
  const [shape, pixels] = [[height, width], new Uint8Array(width * height)];
  const alpha = { shape, data: pixels.map((_, i) => data[4 * i + 3]) };
  const isCutOut = alphaCoverage(alpha) !== undefined;
  const onWhite = (_: number, i: number): number => {
    const luma = 0.2126 * data[4 * i] + 0.7152 * data[4 * i + 1] + 0.0722 * data[4 * i + 2];
    return Math.round(255 - ((255 - luma) * alpha.data[i]) / 255);
  };
  const tones = isCutOut ? alpha : { shape, data: pixels.map(onWhite) };
  const [min, max] = [Math.min, Math.max].map((pick) => tones.data.reduce((a, b) => pick(a, b)));
  if (min === max) return undefined;
  const isDark = !isCutOut && borderShare(tones, (tone) => 2 * tone >= min + max) >= 0.5;
  return (isDark ? stretched(tones, max, min) : stretched(tones, min, max)).data as Float32Array;
}

/**
 * An image as black ink on white, or nothing if it is blank. One that is clear around its content is the shape of its alpha.
 * In any other the ink is what differs from the border, however faintly.
 */
export function inkOf(image: ImageData): ImageData | undefined {
  const shares = coverage(image);
  if (!shares) return undefined;
  const data = image.data.map((_, i) => (i % 4 === 3 ? 255 : 255 * (1 - shares[i >> 2])));
  return new ImageData(data, image.width, image.height);
}
