import { chmodSync, cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { dockerAt } from "./engine.ts";

/** The base image that the stand-in's Dockerfile names. */
export const NODE_IMAGE = "node:22-slim";

const APPLETS = ["sh", "cat", "chmod", "cp", "echo", "env", "httpd", "id", "ls", "mkdir", "rm", "sleep", "touch"];

/**
 * Makes an image from this machine's files, since none can be pulled. It always has busybox.
 * `programs` maps a path in the image to a program here, which is copied with its libraries;
 * `files` maps a path to text; `changes` are Dockerfile lines such as `ENTRYPOINT ["x"]`.
 */
export async function importImage(host, name, { programs = {}, files = {}, changes = [] } = {}) {
  const root = mkdtempSync(join(tmpdir(), "image-"));
  const place = (path) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    return join(root, path);
  };
  chmodSync(root, 0o755);
  for (const [path, source] of Object.entries({ "/bin/busybox": "/bin/busybox", ...programs })) {
    cpSync(realpathSync(source), place(path));
    const { stdout } = await execa("ldd", [source], { reject: false });
    for (const library of stdout.match(/\/\S+(?= \()/g) ?? []) cpSync(realpathSync(library), place(library));
  }
  for (const applet of APPLETS) symlinkSync("busybox", place(`/bin/${applet}`));
  for (const [path, text] of Object.entries(files)) writeFileSync(place(path), text, { mode: 0o755 });
  mkdirSync(place("/tmp"));
  chmodSync(join(root, "tmp"), 0o1777);
  const flags = ["ENV PATH=/usr/local/bin:/bin", ...changes].flatMap((change) => ["--change", change]);
  await execa("tar", ["-C", root, "-c", "."], { buffer: false }).pipe("docker", [
    "--host",
    host,
    "import",
    ...flags,
    "-",
    name,
  ]);
  rmSync(root, { recursive: true });
  return name;
}

/** This machine's Node.js under the name of the stand-in's base image. */
export async function ensureNodeImage(host) {
  if (await dockerAt(host)("images", "-q", NODE_IMAGE)) return NODE_IMAGE;
  return importImage(host, NODE_IMAGE, { programs: { "/usr/local/bin/node": process.execPath } });
}
