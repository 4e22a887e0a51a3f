import { spawn } from "node:child_process";
import { once } from "node:events";
import { get } from "node:http";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { setTimeout } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { startEngine } from "./engine.ts";
import { ensureNodeImage } from "./images.ts";
import { networkNamespace } from "./namespace.ts";

// Runs in the engine's namespace. A Unix socket's path crosses network namespaces.
const GUEST_AGENT = `
  const { connect, createServer } = require("node:net");
  const [dir, ...ports] = process.argv.slice(1);
  const join = (a, b) => a.on("error", () => b.destroy()).pipe(b.on("error", () => a.destroy())).pipe(a);
  require("node:readline").createInterface({ input: process.stdin }).on("close", () => process.exit()).on("line", (port) =>
    createServer((client) => join(client, connect(port, "127.0.0.1"))).listen(dir + "/in-" + port));
  for (const port of ports) createServer((client) => join(client, connect(dir + "/out-" + port))).listen(port, "172.17.0.1");`;

const joinSockets = (a, b) =>
  a
    .on("error", () => b.destroy())
    .pipe(b.on("error", () => a.destroy()))
    .pipe(a);

/**
 * An engine that behaves like one in a virtual machine, as with Docker Desktop or Colima. Its host network is a
 * namespace with no way out. With `forwards`, its published TCP ports appear on this machine's loopback, and its
 * containers reach this machine's `hostPorts` at the bridge's gateway. It cannot see into the folder `hidden`.
 */
export async function vmEngine({ forwards = true, hasBridge = true, hostPorts = [], hidden = undefined } = {}) {
  const namespace = await networkNamespace();
  const hide = hidden ? ["unshare", "--mount", "sh", "-ec", 'mount -t tmpfs tmpfs "$0"; exec "$@"', hidden] : [];
  const flags = ["--exec-opt", "native.cgroupdriver=cgroupfs", "--cgroup-parent", "/"];
  const engine = await startEngine({ via: [...namespace.via, ...hide], flags, hasBridge });
  onTestFinished(engine.remove, 120_000);
  await ensureNodeImage(engine.host);
  if (forwards) forwardPorts(engine, namespace, hostPorts);
  return engine;
}

function forwardPorts({ dir, host }, { via }, hostPorts) {
  const agent = spawn(via[0], [via[1], process.execPath, "-e", GUEST_AGENT, dir, ...hostPorts.map(String)]);
  const outward = hostPorts.map((port) =>
    createServer((client) => joinSockets(client, connect(port, "127.0.0.1"))).listen(join(dir, `out-${port}`)),
  );
  const known = new Set();
  const listeners = new Map();
  const update = async () => {
    const published = (await containersAt(host)).flatMap(({ Ports }) =>
      (Ports ?? []).flatMap(({ PublicPort }) => PublicPort ?? []),
    );
    for (const [port, listener] of listeners) if (!published.includes(port) && listeners.delete(port)) listener.close();
    for (const port of published.filter((each) => !listeners.has(each))) {
      if (!known.has(port)) agent.stdin.write(`${port}\n`);
      known.add(port);
      const listener = createServer((client) => joinSockets(client, connect(join(dir, `in-${port}`))));
      listeners.set(port, listener.listen(port, "127.0.0.1"));
    }
  };
  let isOver = false;
  const watching = (async () => {
    while (!isOver) await Promise.all([update().catch(() => {}), setTimeout(100)]);
  })();
  onTestFinished(async () => {
    isOver = true;
    await watching;
    agent.stdin.end();
    for (const server of [...outward, ...listeners.values()]) server.close();
  });
}

async function containersAt(host) {
  const [response] = await once(
    get({ socketPath: host.slice("unix://".length), path: "/containers/json" }),
    "response",
  );
  return json(response);
}
