// The page asks the worker for one frame at a time.

export type View = "distance" | "schemes" | "flow";
/** The values of a view's form. */
export type Settings = Record<string, string>;

export interface Request {
  view: View;
  settings: Settings;
  /** Whether to start again, rather than go on. */
  restart: boolean;
  drawing?: ImageData;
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

export interface Frame {
  panels: Panel[];
  isLast: boolean;
}

export type Reply = Frame | { error: string };
