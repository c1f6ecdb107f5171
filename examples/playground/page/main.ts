// Joins the forms, the worker and the canvases.
import type { Reply, Request, Settings, Solids, View } from "../messages.js";
import { Drawing } from "./drawing.js";
import { showPanel } from "./panels.js";
import type { Viewer } from "./viewer.js";

const all = <T extends HTMLElement>(selector: string): T[] => [...document.querySelectorAll<T>(selector)];
const [forms, figures, [alert], [canvas]] = [
  all<HTMLFormElement>("form"),
  all("figure"),
  all("[role=alert]"),
  all("canvas"),
];
const [worker, drawing] = [
  new Worker(new URL("../worker/main.ts", import.meta.url), { type: "module" }),
  new Drawing(),
];

const shownForm = (): HTMLFormElement => forms.find(({ name }) => location.hash === `#${name}`) ?? forms[0];
const settings = (): Settings =>
  Object.fromEntries([...new FormData(shownForm())].map(([name, value]) => [name, String(value)]));
const control = (name: string): HTMLInputElement => all<HTMLInputElement>(`[name=${name}]`)[0];

/** Only one request is under way at a time, so a slow frame skips the changes that came during it. */
let [isWaiting, isStale] = [false, false];

/** What the next request alone carries. */
let once: { file?: ArrayBuffer; download?: Settings } = {};
const obstacles: number[][] = [];
let viewer: Promise<Viewer> | undefined;

async function showSolids(solids: Solids): Promise<void> {
  const [stage, caption] = figures[2].children;
  if (solids.file) {
    const href = URL.createObjectURL(new Blob([solids.file as Uint8Array<ArrayBuffer>]));
    Object.assign(document.createElement("a"), { href, download: "offset.stl" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  // Only this view pays for three.js.
  viewer ??= import("./viewer.js").then(({ Viewer }) => new Viewer(stage as HTMLCanvasElement));
  (await viewer).show(solids, Number(control("grow").value) > 0);
  caption.textContent = solids.caption;
}

function ask(): void {
  const view = shownForm().name as View;
  const request: Request = {
    view,
    settings: { ...settings(), ...once.download },
    restart: isStale,
    obstacles,
    file: once.file,
  };
  [isWaiting, isStale, once] = [true, false, {}];
  worker.postMessage(view === "distance" ? { ...request, drawing: drawing.pixels() } : request);
}

function restart(): void {
  const shown = shownForm();
  document.body.dataset.view = shown.name;
  for (const form of forms) form.hidden = form !== shown;
  for (const link of all<HTMLAnchorElement>("nav a"))
    link.setAttribute("aria-current", `${link.hash === `#${shown.name}`}`);
  for (const slider of all<HTMLInputElement>("[type=range]"))
    (slider.previousElementSibling as HTMLElement).textContent = `${slider.value} ${slider.dataset.unit ?? ""}`;
  for (const label of all("[data-show]")) label.hidden = label.dataset.show !== control("show").value;
  control("speed").disabled = control("scene").value !== "splash";
  alert.textContent = "";
  isStale = true;
  if (!isWaiting) ask();
}

worker.onerror = (): void => {
  alert.textContent = "The worker could not start.";
};
worker.onmessage = ({ data: reply }: MessageEvent<Reply>): void => {
  requestAnimationFrame(() => {
    isWaiting = false;
    if (isStale || ("isLast" in reply && !reply.isLast)) ask();
    if ("error" in reply) alert.textContent = reply.error;
    else {
      figures[1].hidden = reply.panels.length < 2;
      figures[2].hidden = !reply.solids;
      if (reply.solids) {
        showSolids(reply.solids).catch(() => {
          alert.textContent = "This browser cannot draw in 3D.";
        });
      }
      for (const [i, panel] of reply.panels.entries()) showPanel(figures[i], panel);
    }
  });
};

let last: number[] = [];
function drawObstacle({ type, offsetX, offsetY }: PointerEvent): void {
  const point = [offsetX / canvas.clientWidth, offsetY / canvas.clientHeight];
  const from = type === "pointerdown" ? point : (obstacles.at(-1) ?? point);
  const steps = Math.max(1, Math.ceil(100 * Math.hypot(point[0] - from[0], point[1] - from[1])));
  for (let step = 1; step <= steps; step++) obstacles.push(from.map((x, i) => x + ((point[i] - x) * step) / steps));
  restart();
}

function draw(event: PointerEvent): void {
  if (shownForm().name === "flow" && event.buttons > 0) drawObstacle(event);
  if (shownForm().name !== "distance" || event.buttons === 0) return;
  const [point, { brush, erase, invert }] = [drawing.locate(event, canvas), settings()];
  if (event.type === "pointerdown") {
    canvas.setPointerCapture(event.pointerId);
    last = [point[0] + 0.1, point[1]];
  } else if (!canvas.hasPointerCapture(event.pointerId)) return;
  drawing.stroke(last, point, Number(brush), erase === invert ? "black" : "white");
  last = point;
  restart();
}

function showTexture(): void {
  control("show").value = "texture";
  restart();
}

function open(file?: File): void {
  if (!file) return;
  if (/\.(stl|obj|ply|glb)$/i.test(file.name)) {
    location.hash = "mesh";
    file.arrayBuffer().then((bytes) => {
      once.file = bytes;
      restart();
    });
    return;
  }
  location.hash = "distance";
  drawing.load(file).then(showTexture, () => {
    alert.textContent = `${file.name} is not an image that this browser reads.`;
  });
}

canvas.onpointerdown = draw;
canvas.onpointermove = draw;
document.ondragover = (event): void => event.preventDefault();
document.ondrop = (event): void => {
  event.preventDefault();
  open(event.dataTransfer?.files[0]);
};
for (const button of all("[name=open]")) button.onclick = (): void => control("file").click();
control("download").onclick = (): void => {
  once.download = { download: "stl" };
  restart();
};
control("file").onchange = (): void => {
  open(control("file").files?.[0]);
  control("file").value = "";
};
control("remove").onclick = (): void => {
  obstacles.length = 0;
  restart();
};
control("clear").onclick = (): void => {
  drawing.clear();
  restart();
};
control("text").oninput = (): void => {
  drawing.write(control("text").value);
  showTexture();
};
for (const form of forms) form.onsubmit = (event): void => event.preventDefault();
for (const button of all("[name=restart]")) button.onclick = restart;
document.oninput = ({ target }): void => (target === control("file") ? undefined : restart());
window.onhashchange = restart;
restart();
