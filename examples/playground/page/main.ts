// Joins the forms, the worker and the canvases.
import type { Reply, Request, Settings, Solids, View } from "../messages.js";
import { Drawing } from "./drawing.js";
import { showPanel } from "./panels.js";
import { isErrand, Requests } from "./requests.js";
import { onStroke, type Point } from "./strokes.js";
import type { Viewer } from "./viewer.js";

const FILES = "Give a mesh as STL, OBJ, PLY or GLB, or an image such as PNG, JPEG or SVG.";

const all = <T extends HTMLElement>(selector: string): T[] => [...document.querySelectorAll<T>(selector)];
const [forms, figures] = [all<HTMLFormElement>("form"), all("figure")];
const [alert, status, pictures, canvas] = ["[role=alert]", "[role=status]", "section", "canvas"].map(
  (selector) => all(selector)[0],
);

const shownForm = (): HTMLFormElement => forms.find(({ name }) => location.hash === `#${name}`) ?? forms[0];
const settings = (): Settings =>
  Object.fromEntries([...new FormData(shownForm())].map(([name, value]) => [name, String(value)]));
const control = (name: string): HTMLInputElement => all<HTMLInputElement>(`[name=${name}]`)[0];

const drawing = new Drawing();
const obstacles: Point[] = [];
let viewer: Promise<Viewer> | undefined;

function warn(message: string): void {
  alert.textContent = message;
}

function save(bytes: Uint8Array): void {
  const href = URL.createObjectURL(new Blob([bytes as Uint8Array<ArrayBuffer>]));
  Object.assign(document.createElement("a"), { href, download: "offset.stl" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function showSolids(solids: Solids): Promise<void> {
  const [stage, caption] = figures[2].children;
  // Only this view pays for three.js.
  viewer ??= import("./viewer.js").then(({ Viewer }) => new Viewer(stage as HTMLCanvasElement));
  (await viewer).show(solids);
  caption.textContent = solids.caption;
}

function onReply(reply: Reply, request: Request, isStale: boolean): void {
  const message = "error" in reply ? reply.error : reply.warning;
  if (message && (!isStale || isErrand(request))) warn(message);
  if ("error" in reply) return;
  if (reply.download) save(reply.download);
  if (request.view !== shownForm().name) return;
  pictures.dataset.of = request.view;
  pictures.inert = false;
  figures[1].hidden = reply.panels.length < 2;
  figures[2].hidden = !reply.solids;
  if (reply.solids) showSolids(reply.solids).catch(() => warn("This browser cannot draw in 3D."));
  for (const [i, panel] of reply.panels.entries()) showPanel(figures[i], panel);
}

function onWork(work: Request[]): void {
  const text = work.some(({ download }) => download) ? "Preparing the download…" : work.length > 0 ? "Working…" : "";
  if (status.textContent !== text) status.textContent = text;
}

const requests = new Requests({ onReply, onWork, onFailure: () => warn("The worker could not start.") });

function restart(errand?: Pick<Request, "file" | "download">): void {
  const shown = shownForm();
  document.body.dataset.view = shown.name;
  for (const form of forms) form.hidden = form !== shown;
  for (const link of all<HTMLAnchorElement>("nav a"))
    link.setAttribute("aria-current", `${link.hash === `#${shown.name}`}`);
  for (const slider of all<HTMLInputElement>("[type=range]"))
    (slider.previousElementSibling as HTMLElement).textContent = `${slider.value} ${slider.dataset.unit ?? ""}`;
  for (const label of all("[data-show]")) label.hidden = label.dataset.show !== control("show").value;
  control("speed").disabled = control("scene").value !== "splash";
  // The picture of another view stays until this one has its own, but cannot be drawn on.
  pictures.inert = pictures.dataset.of !== shown.name;
  warn("");
  const view = shown.name as View;
  const pixels = view === "distance" ? drawing.pixels() : undefined;
  requests.add({ view, settings: settings(), restart: true, obstacles, drawing: pixels, ...errand });
}

function draw(from: Point, to: Point): void {
  const { name } = shownForm();
  if (name === "distance") {
    const { brush, erase, invert } = settings();
    drawing.paint(from, to, Number(brush), erase === invert ? "black" : "white");
  } else if (name === "flow") {
    const steps = Math.max(1, Math.ceil(100 * Math.hypot(to[0] - from[0], to[1] - from[1])));
    for (let step = 1; step <= steps; step++) obstacles.push(from.map((x, i) => x + ((to[i] - x) * step) / steps));
  } else return;
  restart();
}

/** Setting the hash would bring an event later, whose restart would wipe what has been said since. */
function goTo(view: View): void {
  if (shownForm().name !== view) history.pushState(null, "", `#${view}`);
}

async function openMesh(file: File): Promise<void> {
  const bytes = await file.arrayBuffer();
  goTo("mesh");
  restart({ file: { name: file.name, bytes } });
}

async function openImage(file: File): Promise<void> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  if (!drawing.place(image)) return warn(`${file.name} is of one tone all over. Give an image with a shape in it.`);
  goTo("distance");
  control("show").value = "texture";
  restart();
}

/** The view changes only for a file that another view can use. */
function open(file?: File): void {
  if (!file) return;
  const opening = /\.(stl|obj|ply|glb)(\.gz)?$/i.test(file.name) ? openMesh(file) : openImage(file);
  opening.catch(() => warn(`${file.name} is not an image or a mesh that this page reads. ${FILES}`));
}

onStroke(canvas, draw);
document.ondragover = (event): void => event.preventDefault();
document.ondrop = (event): void => {
  event.preventDefault();
  open(event.dataTransfer?.files[0]);
};
for (const button of all("[name=open]")) button.onclick = (): void => control("file").click();
control("download").onclick = (): void => restart({ download: true });
control("file").onchange = (): void => {
  open(control("file").files?.[0]);
  control("file").value = "";
};
control("remove").onclick = (): void => {
  obstacles.length = 0;
  restart();
};
control("scene").oninput = (): void => {
  obstacles.length = 0;
};
control("clear").onclick = (): void => {
  drawing.clear();
  restart();
};
control("text").oninput = (): void => {
  drawing.write(control("text").value);
  control("show").value = "texture";
};
for (const form of forms) form.onsubmit = (event): void => event.preventDefault();
for (const button of all("[name=restart]")) button.onclick = (): void => restart();
document.oninput = ({ target }): void => (target === control("file") ? undefined : restart());
window.onhashchange = (): void => restart();
restart();
