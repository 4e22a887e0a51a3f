// Two questions about an engine that may run in a virtual machine. Neither needs an image, and each takes milliseconds.
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import type Docker from "dockerode";
import { createContainer } from "./containers.ts";
import { type Engine, engineMessage } from "./engine.ts";

const PROBE_TIMEOUT_MS = 3000;
/** No image can have this digest, so no container is ever created from it. */
const ABSENT_IMAGE = `spin-node-probe@sha256:${"0".repeat(64)}`;

/**
 * Whether the engine's 127.0.0.1 is this machine's. We listen on a port there, and ask the engine to log in to a
 * registry at that port. Returns undefined if the engine gives no clear answer.
 */
export async function sharesLoopback(engine: Engine): Promise<boolean | undefined> {
  let wasReached = false;
  const server = createServer((socket) => {
    wasReached = true;
    const reply = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";
    socket.on("error", () => {}).once("data", () => socket.end(reply));
  });
  try {
    await once(server.listen(0, "127.0.0.1"), "listening");
    const serveraddress = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    const login = { serveraddress, username: "spin-node", password: "probe" };
    await engine.docker.checkAuth({ ...login, abortSignal: AbortSignal.timeout(PROBE_TIMEOUT_MS) });
  } catch (error) {
    if (!wasReached && /connection refused|network is unreachable/i.test(engineMessage(error))) return false;
  } finally {
    server.close();
  }
  return wasReached || undefined;
}

/** Whether the engine can mount `path`, which must exist here. An engine checks the mounts before it looks for the image. */
export async function seesPath(engine: Engine, path: string): Promise<boolean> {
  const config: Docker.ContainerCreateOptions = {
    Image: ABSENT_IMAGE,
    HostConfig: { NetworkMode: "none", Mounts: [{ Type: "bind", Source: path, Target: "/probe" }] },
  };
  const message = await createContainer(engine, config, {}).then(() => "", engineMessage);
  return !/bind source path does not exist|mounts denied/i.test(message);
}
