import { createSocket } from "node:dgram";
import { once } from "node:events";
import { cannotListen } from "../cannot-listen.ts";
import { isLoopback } from "./addresses.ts";
import { type Address, splitAddress } from "./peers.ts";

export interface Socket {
  send(to: Address, datagram: Uint8Array): void;
  onDatagram(receive: (datagram: Uint8Array, from: Address) => void): void;
  close(): void;
}

/** All p2p traffic uses this one port, so that rules on it cut a node off. A node on loopback stays on loopback. */
export async function openSocket(address: Address): Promise<Socket> {
  const own = splitAddress(address);
  const isLocal = isLoopback(own.ip);
  // A public address may belong to a router in front of the machine, so it cannot be bound.
  const socket = createSocket("udp4").bind(own.port, isLocal ? own.ip : "0.0.0.0");
  await once(socket, "listening").catch((error) => {
    throw cannotListen(`UDP port ${own.port}`, "--quic-port", error);
  });
  // A datagram that a firewall or a missing route refuses counts as lost.
  socket.on("error", () => {});
  return {
    send(to, datagram) {
      const { ip, port } = splitAddress(to);
      if (port > 0 && port <= 65_535 && (!isLocal || isLoopback(ip))) socket.send(datagram, port, ip);
    },
    onDatagram(receive) {
      socket.on("message", (datagram, from) => receive(datagram, `${from.address}:${from.port}`));
    },
    close: () => socket.close(),
  };
}
