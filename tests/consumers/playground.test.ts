// The playground's views, as static files in a folder of a host.

import { readFileSync } from "node:fs";
import { decode, encode } from "fast-png";
import { readMesh, writeMesh } from "isofront/io";
import { build } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { CHROMIUM, launch, serve } from "../support/browser.js";
import { box, soup, volumeOf } from "../support/meshes.js";

describe.runIf(CHROMIUM)("the playground", () => {
  let [server, browser] = [];
  beforeAll(async () => {
    await build({ root: "examples/playground", logLevel: "warn" });
    [server, browser] = [await serve("out"), await launch()];
  }, 60_000);
  afterAll(() => browser.close().then(server.close));

  async function visit(view, options = {}) {
    const [page, faults] = [await browser.newPage(options), []];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().includes(server.origin) || faults.push(request.url()));
    onTestFinished(() => page.close().then(() => expect(faults).toEqual([])));
    await page.goto(`${server.origin}/playground/`);
    await page.getByRole("link", { name: view }).click();
    return page;
  }

  /** Waits until the picture is blue, or is not, at these fractions of its width and height. */
  const expectBlue = (page, [across, down], isBlue) =>
    expect
      .poll(
        async () => {
          const { data, width, height, channels } = decode(await page.locator("canvas").first().screenshot());
          const at = channels * (Math.round(down * height) * width + Math.round(across * width));
          return data[at + 2] > data[at] + 30;
        },
        { timeout: 60_000 },
      )
      .toBe(isBlue);

  const give = (page, name, bytes) =>
    page.setInputFiles("[type=file]", { name, mimeType: "application/octet-stream", buffer: Buffer.from(bytes) });
  const expectText = (page, role, pattern) =>
    expect.poll(() => page.locator(`[role=${role}]`).textContent(), { timeout: 60_000 }).toMatch(pattern);
  const expectIdle = (page) => expectText(page, "status", /^$/);
  const plate = (height) => writeMesh(soup(box([0, 0, 0], [10, 8, height])), "ply");

  /** Mesh with few cells, which is quick. */
  async function visitMesh(options = {}) {
    const page = await visit("Mesh", options);
    await page.locator("[name=fineness]").fill("32");
    return page;
  }

  /** Whether the picture has the grey of an obstacle at each of these fractions of its width and height. */
  const stonesAt = (page, points) =>
    page.evaluate((points) => {
      const canvas = document.querySelector("canvas");
      return points.map(([across, down]) => {
        const { data } = canvas.getContext("2d").getImageData(across * canvas.width, down * canvas.height, 1, 1);
        return data.join() === "120,126,134,255";
      });
    }, points);

  test("shows the distance of a stroke and of an image, and a file's name as text", async () => {
    const page = await visit("Distance");
    await page.getByText(/Signed distance of 960/).waitFor();
    await page.getByRole("button", { name: "Clear" }).click();
    await page
      .locator("canvas")
      .first()
      .click({ position: { x: 90, y: 56 } });
    await expectBlue(page, [0.1, 0.1], true);
    await expectBlue(page, [0.5, 0.5], false);

    const buffer = Buffer.from(encode({ width: 2, height: 1, channels: 1, data: Uint8Array.of(255, 0) }));
    await page.setInputFiles("[type=file]", { name: "half.png", mimeType: "image/png", buffer });
    await expectBlue(page, [0.75, 0.5], true);
    await expectBlue(page, [0.25, 0.5], false);
    await page.setInputFiles("[type=file]", { name: "<b>a.png", mimeType: "image/png", buffer: Buffer.from("no") });
    await expect.poll(() => page.getByRole("alert").innerText()).toMatch(/^<b>a.png is not an image/);
  });

  test("shows the texture of typed text, and of a white icon on nothing", async () => {
    const page = await visit("Distance");
    await page.getByLabel("Text", { exact: true }).fill("I");
    await page.getByText("A texture of 160 × 100 bytes").waitFor();
    await expectBlue(page, [0.5, 0.5], true);
    await expectBlue(page, [0.3, 0.45], false);

    const data = new Uint8Array(64).map((_, i) => (i % 4 < 3 || i === 4 * 5 + 3 ? 255 : 0));
    const buffer = Buffer.from(encode({ width: 4, height: 4, channels: 4, data }));
    await page.setInputFiles("[type=file]", { name: "icon.png", mimeType: "image/png", buffer });
    await expectBlue(page, [0.43, 0.39], true);
    await expectBlue(page, [0.5, 0.62], false);
  });

  test("shrinks a mesh that is opened, draws it, and lets it be downloaded", async () => {
    const page = await visit("Mesh");
    await page.getByText(/Moved by 2.72/).waitFor();
    const buffer = Buffer.from(writeMesh(soup(box([0, 0, 0], [10, 8, 6])), "ply"));
    await page.setInputFiles("[type=file]", { name: "box.ply", mimeType: "model/ply", buffer });
    await page.locator("[name=grow]").fill("-10");
    await page.getByText(/Moved by -1.00/).waitFor();
    await expectBlue(page, [0.52, 0.46], true);
    const { data, width, channels } = decode(await page.locator("#solids canvas").screenshot());
    expect(data[channels * (width + 1) * (width >> 1)]).toBeLessThan(230);
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download STL").click()]);
    expect(volumeOf(readMesh(readFileSync(await download.path()))) / (8 * 6 * 4)).toBeCloseTo(1, 2);
    await page.setInputFiles("[type=file]", { name: "bad.stl", mimeType: "model/stl", buffer: Buffer.from("solid") });
    await expect.poll(() => page.getByRole("alert").innerText()).toMatch(/STL file is damaged/);
  });

  test("takes what differs from the border for ink, however faint, and refuses a blank image", async () => {
    const page = await visit("Distance");
    // Each image has a square in another place, so that none passes by the picture of the one before.
    const icon = (ink, paper, left) => {
      const isInk = (pixel) => Math.abs((pixel % 32) - left - 3.5) < 4 && Math.abs((pixel >> 5) - 15.5) < 4;
      const data = new Uint8Array(4096).map((_, i) => (isInk(i >> 2) ? ink : paper)[i % 4] ?? 255);
      return encode({ width: 32, height: 32, channels: 4, data });
    };
    const white = [255, 255, 255];
    for (const [ink, paper, left] of [
      [[255, 221, 0], white, 4],
      [[235, 235, 235], white, 20],
      [[90, 90, 90], [20, 20, 20], 4],
      [[255, 255, 255, 60], [0, 0, 0, 0], 20],
    ]) {
      await give(page, "icon.png", icon(ink, paper, left));
      await expectBlue(page, [left === 4 ? 0.37 : 0.63, 0.5], true);
      await expectBlue(page, [left === 4 ? 0.63 : 0.37, 0.5], false);
    }
    await give(page, "blank.png", icon(white, white, 4));
    await expectText(page, "alert", /^blank.png is of one tone/);
    await page.getByLabel("Detail").fill("5");
    await page.getByText("A texture of 120 × 75 bytes").waitFor();
    await expectBlue(page, [0.63, 0.5], true);
  });

  test("stays in Mesh with the last good mesh when a file is of no use, and says why", async () => {
    const page = await visitMesh();
    await give(page, "box.ply", plate(6));
    await page.getByText(/Moved by 0.400/).waitFor();
    for (const name of ["notes.txt", "drawing.pdf", "part.step"]) {
      await give(page, name, "ISO-10303-21;");
      await expectText(page, "alert", new RegExp(`^${name} is not .* STL, OBJ, PLY or GLB`));
      expect(new URL(page.url()).hash).toBe("#mesh");
    }
    for (const [name, text, cause, grow] of [
      ["points.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n", "It has no faces", 5],
      ["empty.stl", "solid a\nendsolid a\n", "It has no faces", 6],
      ["dot.obj", "v 1 1 1\nv 1 1 1\nv 1 1 1\nf 1 2 3\n", "", 7],
    ]) {
      await give(page, name, text);
      await expectText(page, "alert", `${name} was not opened. ${cause}`);
      await page.locator("[name=grow]").fill(`${grow}`);
      await page.getByText(`Moved by 0.${grow}00`).waitFor();
      await expectText(page, "alert", /^$/);
    }
  });

  test("says that nothing is left of a part that has shrunk away, and downloads no file", async () => {
    const [page, downloads] = [await visitMesh(), []];
    page.on("download", (download) => downloads.push(download));
    await give(page, "plate.ply", plate(1));
    await page.getByText(/Moved by 0.400/).waitFor();
    await page.locator("[name=grow]").fill("-10");
    await expectText(page, "alert", /^Nothing is left/);
    await page.getByText("Download STL").click();
    await expectText(page, "alert", /^There is no file to download. Nothing is left/);
    await page.locator("[name=grow]").fill("5");
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download STL").click()]);
    expect(readMesh(readFileSync(await download.path())).indices.length).toBeGreaterThan(0);
    expect(downloads).toHaveLength(1);
  });

  test("shows that work is under way, and finishes a download after the view has changed", async () => {
    const page = await visitMesh();
    await give(page, "box.ply", plate(6));
    await page.getByText(/Moved by 0.400/).waitFor();
    await expectIdle(page);
    // All this happens before any reply can come, however fast the machine is.
    const hurry = () => {
      const [grow, status] = ["[name=grow]", "[role=status]"].map((selector) => document.querySelector(selector));
      grow.value = "-10";
      grow.dispatchEvent(new Event("input", { bubbles: true }));
      const said = [status.textContent];
      document.querySelector("[name=download]").click();
      location.hash = "distance";
      window.dispatchEvent(new Event("hashchange"));
      return [...said, status.textContent, status.checkVisibility()];
    };
    const [download, said] = await Promise.all([page.waitForEvent("download"), page.evaluate(hurry)]);
    expect(said).toEqual(["Working…", "Preparing the download…", true]);
    const { positions } = readMesh(readFileSync(await download.path()));
    expect(positions.reduce((a, b) => Math.max(a, b))).toBeCloseTo(9, 2);
    await page.getByText(/Signed distance of 960/).waitFor();
    await expectIdle(page);
    expect(await page.locator("#solids").isVisible()).toBe(false);
  });

  test("fits a phone, and shows an error on its screen", async () => {
    const viewport = { width: 360, height: 640 };
    const page = await visitMesh({ viewport, hasTouch: true });
    for (const [view, caption] of [
      ["Mesh", /Moved by/],
      ["Schemes", /UC5 after/],
      ["Flow", /ms, on/],
      ["Distance", /Signed/],
    ]) {
      await page.getByRole("link", { name: view }).tap();
      await page.getByText(caption).waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
    }
    await give(page, `${"long".repeat(20)}.txt`, "text");
    await expectText(page, "alert", /is not an image/);
    for (const scroll of [0, 1000]) {
      await page.evaluate((top) => window.scrollTo(0, top), scroll);
      const { x, y, width, height } = await page.getByRole("alert").boundingBox();
      expect(Math.min(x, y, viewport.width - x - width, viewport.height - y - height)).toBeGreaterThanOrEqual(0);
    }
  });

  test("draws obstacles only by strokes of the main button that start on the picture, and for one scene", async () => {
    const page = await visit("Flow");
    await page.selectOption("[name=scene]", "dam");
    await page.getByText("on 120 × 70 cells").waitFor();
    const { x, y, width, height } = await page.locator("canvas").first().boundingBox();
    const at = (across, down) => [x + across * width, y + down * height];
    await page.mouse.click(...at(0.8, 0.3));
    await page.mouse.move(...at(-0.01, 0.3));
    await page.mouse.down();
    await page.mouse.move(...at(0.2, 0.3));
    await page.mouse.up();
    await page.mouse.click(...at(0.6, 0.6), { button: "right" });
    await page.mouse.click(...at(0.8, 0.8));
    const points = [
      [0.8, 0.3],
      [0.5, 0.3],
      [0.6, 0.6],
      [0.8, 0.8],
    ];
    await expect.poll(() => stonesAt(page, points), { timeout: 20_000 }).toEqual([true, false, false, true]);
    await page.selectOption("[name=scene]", "bubble");
    await page.getByText("on 40 × 100 cells").waitFor();
    expect(await stonesAt(page, points)).toEqual([false, false, false, false]);
  });

  test("shows that upwind differences lose Zalesak's disk, and UC5 keeps it", async () => {
    const page = await visit("Schemes");
    await page.selectOption("[name=left]", "upwind");
    await page.getByText("UPWIND after 360°").waitFor({ timeout: 90_000 });
    const [left, right] = (await page.locator("figcaption:visible").allInnerTexts()).map((text) =>
      Number(/([\d.]+)%/.exec(text)[1]),
    );
    expect([left > 50, right < 2]).toEqual([true, true]);
  });

  test("holds the water of a dam back with a wall that is drawn", async () => {
    const page = await visit("Flow");
    await page.selectOption("[name=scene]", "dam");
    await page.getByText("on 120 × 70 cells").waitFor();
    await expectBlue(page, [0.7, 0.97], true);
    const { x, y, width, height } = await page.locator("canvas").first().boundingBox();
    await page.mouse.move(x + width / 2, y + 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2, y + height - 2);
    await page.mouse.up();
    await page.getByText(/^\d\d?\.\d ms/).waitFor();
    await page.getByText(/^[3-9]\d\d\.\d ms/).waitFor({ timeout: 90_000 });
    await expectBlue(page, [0.42, 0.97], true);
    await expectBlue(page, [0.7, 0.97], false);
  });

  test("shows a drop make a crater, and a bubble rise", async () => {
    const page = await visit("Flow");
    await expectBlue(page, [0.5, 0.5], true);
    await expectBlue(page, [0.5, 0.5], false);
    await page.selectOption("[name=scene]", "bubble");
    await page.getByLabel("Viscosity").fill("200");
    await page.getByText("on 40 × 100 cells").waitFor();
    await expectBlue(page, [0.5, 0.76], true);
    await page.getByText(/^22\d\.\d ms/).waitFor({ timeout: 90_000 });
    expect(await page.getByRole("alert", { includeHidden: true }).innerText()).toBe("");
  });
});
