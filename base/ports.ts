import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { createServer, isIPv6 } from "node:net";

export interface SocketPort {
  readonly port: number;
  readonly protocol: "tcp" | "udp";
}

// Below the range from which Linux and macOS give ports to outgoing connections.
export const SPARE_RANGE = [10_000, 32_000] as const;

function canBind({ port, protocol }: SocketPort, address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const isFree = (error: NodeJS.ErrnoException): void => resolve(error.code !== "EADDRINUSE");
    if (protocol === "tcp") {
      const server = createServer().once("error", isFree);
      server.listen(port, address, () => server.close(() => resolve(true)));
    } else {
      const socket = createSocket("udp4").once("error", (error) => socket.close(() => isFree(error)));
      socket.bind(port, address, () => socket.close(() => resolve(true)));
    }
  });
}

/** macOS lets a wildcard listener share a port with a loopback one, so both are tried. */
export async function isPortFree(port: SocketPort): Promise<boolean> {
  return (await canBind(port, "0.0.0.0")) && canBind(port, "127.0.0.1");
}

export async function isPortUnused(port: number): Promise<boolean> {
  return (await isPortFree({ port, protocol: "tcp" })) && isPortFree({ port, protocol: "udp" });
}

const handedOut = new Set<number>();

/** Random ports, free for TCP and UDP, so that networks started at the same time do not clash. */
export async function findFreePorts(count: number): Promise<number[]> {
  const ports: number[] = [];
  while (ports.length < count) {
    const port = randomInt(...SPARE_RANGE);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isPortUnused(port)) ports.push(port);
  }
  return ports;
}

export function hostAndPort(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
