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
  file?: ArrayBuffer;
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
  caption: string;
  /** The result, if it is to be downloaded. */
  file?: Uint8Array;
}

export interface Frame {
  solids?: Solids;
  panels: Panel[];
  isLast: boolean;
}

export type Reply = Frame | { error: string };
