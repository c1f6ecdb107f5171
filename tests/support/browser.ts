import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

export const CHROMIUM = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find(existsSync);

export const launch = (): ReturnType<typeof chromium.launch> =>
  chromium.launch({ executablePath: CHROMIUM, args: ["--disable-quic"] });

const TYPES: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

/** Serves a folder, or the contents of files by their paths, on loopback. */
export async function serve(
  files: string | Record<string, string | Buffer>,
  headers = {},
): Promise<{ origin: string; close(): void }> {
  const server = createServer(({ url = "/" }, response) => {
    const path = new URL(url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    const body =
      typeof files === "string" ? existsSync(join(files, path)) && readFileSync(join(files, path)) : files[path];
    response
      .writeHead(body ? 200 : 404, { "content-type": TYPES[extname(path)] ?? "text/plain", ...headers })
      .end(body || "");
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    origin: `http://127.0.0.1:${(server.address() as { port: number }).port}`,
    close: () => void server.close(),
  };
}
