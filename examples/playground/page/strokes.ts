// Turns a pointer's events into strokes.

/** A place on a canvas, as fractions of it across and down. */
export type Point = number[];

/** Reports each piece of a stroke that starts on the canvas, with the main button or the first finger. A dot is a piece too. */
export function onStroke(canvas: HTMLElement, draw: (from: Point, to: Point) => void): void {
  const locate = (event: PointerEvent): Point => [
    event.offsetX / canvas.clientWidth,
    event.offsetY / canvas.clientHeight,
  ];
  let last: Point | undefined;
  canvas.onpointerdown = (event): void => {
    if (!event.isPrimary || event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    last = locate(event);
    draw(last, last);
  };
  canvas.onpointermove = (event): void => {
    if (!event.isPrimary) return;
    if (!(event.buttons & 1 && canvas.hasPointerCapture(event.pointerId))) last = undefined;
    if (!last) return;
    const from = last;
    last = locate(event);
    draw(from, last);
  };
}
