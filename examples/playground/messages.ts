// The page asks the worker for one frame at a time.

export type View = "distance" | "mesh" | "schemes" | "flow";
/** The values of a view's form. */
export type Settings = Record<string, string>;

export interface Request {
  view: View;
  settings: Settings;
  /** Whether to start again, rather than go on. */
  restart: boolean;
  drawing?: ImageData;
  /** Points that are drawn on a flow, as fractions of the picture across and down. */
  obstacles: number[][];
  /** A new mesh. */
  file?: { name: string; bytes: ArrayBuffer };
  /** Whether the result is wanted as an STL file. */
  download?: boolean;
}

export interface Outline {
  /** As in SVG, with the pixels of the image for its unit. */
  path: string;
  stroke: string;
  fill?: string;
  dashed?: boolean;
}

export interface Panel {
  image: ImageData;
  outlines: Outline[];
  caption: string;
}

export interface Triangles {
  positions: Float32Array | Float64Array;
  indices: Uint32Array;
}

export interface Solids {
  given: Triangles;
  result: Triangles;
  isGrown: boolean;
  caption: string;
}

export interface Frame {
  solids?: Solids;
  panels: Panel[];
  isLast: boolean;
  /** The file that was asked for. */
  download?: Uint8Array;
  /** What went wrong, if there is a picture all the same. */
  warning?: string;
}

export type Reply = Frame | { error: string };

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
