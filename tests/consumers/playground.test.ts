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

  async function visit(view) {
    const [page, faults] = [await browser.newPage(), []];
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
