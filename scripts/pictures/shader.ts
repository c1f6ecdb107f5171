// Runs the shader of the glyph guide in Chromium, on the atlas that the guide made.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { launch } from "../../tests/support/browser.js";

const VERTEX_SHADER = `#version 300 es
out vec2 uv;
void main() {
  uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  gl_Position = vec4(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0);
}`;

/** It runs in the page, and so can use nothing from this file. */
async function draw({ shaders, png, zoom }: { shaders: string[]; png: number[]; zoom: number }): Promise<string> {
  const image = await createImageBitmap(new Blob([Uint8Array.from(png)]));
  const canvas = Object.assign(document.createElement("canvas"), {
    width: zoom * image.width,
    height: zoom * image.height,
  });
  const gl = canvas.getContext("webgl2") as WebGL2RenderingContext;
  const program = gl.createProgram();
  for (const [i, source] of shaders.entries()) {
    const shader = gl.createShader(i === 0 ? gl.VERTEX_SHADER : gl.FRAGMENT_SHADER) as WebGLShader;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    if (!gl.getShaderParameter(shader, gl.COMPILE_STATUS)) throw new Error(String(gl.getShaderInfoLog(shader)));
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  gl.useProgram(program);
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  return canvas.toDataURL();
}

/** Returns a PNG that is `zoom` times as large as the atlas. */
export async function shadeAtlas(folder: string, zoom: number): Promise<Buffer> {
  const shaders = [VERTEX_SHADER, readFileSync(join(folder, "glyphs.frag"), "utf8")];
  const png = [...readFileSync(join(folder, "atlas.png"))];
  const browser = await launch();
  try {
    const url = await (await browser.newPage()).evaluate(draw, { shaders, png, zoom });
    return Buffer.from(url.split(",")[1], "base64");
  } finally {
    await browser.close();
  }
}
