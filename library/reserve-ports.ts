import { randomInt } from "node:crypto";
import { createServer, type Server } from "node:net";
import { SpinNodeError } from "../base/errors.ts";
import { isPortUnused, SPARE_RANGE } from "../base/ports.ts";

const BLOCK_SIZE = 32;

export interface Reservation {
  readonly ports: readonly number[];
  release(): void;
}

/**
 * Ports that are free, and that no other devnet of any process will take, not even while a node is down. The spare
 * range is cut into blocks, and a block belongs to whoever listens on its first port.
 */
export async function reservePorts(count: number): Promise<Reservation> {
  const [lowest, highest] = SPARE_RANGE;
  const blocks = Math.floor((highest - lowest) / BLOCK_SIZE);
  const first = randomInt(blocks);
  const listeners: Server[] = [];
  const ports: number[] = [];
  const release = (): void => {
    for (const listener of listeners.splice(0)) listener.close();
  };
  for (let tried = 0; tried < blocks && ports.length < count; tried++) {
    const base = lowest + ((first + tried) % blocks) * BLOCK_SIZE;
    const listener = await listenOn(base);
    if (!listener) continue;
    listeners.push(listener);
    for (let port = base + 1; port < base + BLOCK_SIZE && ports.length < count; port++) {
      if (await isPortUnused(port)) ports.push(port);
    }
  }
  if (ports.length === count) return { ports, release };
  release();
  throw new SpinNodeError("port-busy", `Fewer than ${count} ports from ${lowest} to ${highest} are free.`);
}

function listenOn(port: number): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const listener = createServer((socket) => socket.destroy()).on("error", () => resolve(undefined));
    // Without `exclusive`, the workers of a cluster would share the listener.
    listener.listen({ port, host: "127.0.0.1", exclusive: true }, () => resolve(listener.unref()));
  });
}
