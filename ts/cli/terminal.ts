// Messages and progress, on stderr.

const BAR = 30;
let shown = "";

/** A file's names and headers must not steer the terminal, or break a message into lines. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, " ");
}

function draw(bar: string): void {
  if (bar !== shown) process.stderr.write(`\r${bar.padEnd(shown.length)}${bar ? "" : "\r"}`);
  shown = bar;
}

export function say(message: string): void {
  draw("");
  console.error(printable(message));
}

/** Says something once the command has succeeded, so that it does not stand in the way of an error. */
export function advise(message: string): void {
  process.once("exit", (code) => code === 0 && say(message));
}

/** Draws a bar, if there is a terminal to see it. */
export function showProgress(fraction: number): void {
  const full = Math.floor(BAR * fraction);
  if (process.stderr.isTTY) draw(`${"█".repeat(full)}${"░".repeat(BAR - full)} ${Math.floor(100 * fraction)}%`);
}

export const short = (value: number): number => Number(value.toPrecision(6));

export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`;
