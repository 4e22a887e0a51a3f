import { createSocket } from "node:dgram";
import { once } from "node:events";
import { cannotListen } from "../cannot-listen.ts";
import { isLoopback } from "./addresses.ts";
import { Fragments } from "./fragments.ts";
import { type Address, splitAddress } from "./peers.ts";

export interface Socket {
  send(to: Address, datagram: Uint8Array): void;
  onDatagram(receive: (datagram: Uint8Array, from: Address) => void): void;
  close(): void;
}

/** A datagram from a random port starts with this, and with the port that its sender listens on. */
const REPLY_TO = Buffer.from("simP");

/** A node on loopback stays on loopback. */
export async function openSocket(
  address: Address,
  sendsFromRandomPort = false,
  sendsSmallPackets = false,
): Promise<Socket> {
  const own = splitAddress(address);
  const isLocal = isLoopback(own.ip);
  // A public address may belong to a router in front of the machine, so it cannot be bound.
  const socket = createSocket("udp4").bind(own.port, isLocal ? own.ip : "0.0.0.0");
  await once(socket, "listening").catch((error) => {
    throw cannotListen(`UDP port ${own.port}`, "--quic-port", error);
  });
  // A datagram that a firewall or a missing route refuses counts as lost.
  socket.on("error", () => {});
  const sender = sendsFromRandomPort
    ? createSocket("udp4")
        .on("error", () => {})
        .bind(0, socket.address().address)
    : socket;
  const header = sendsFromRandomPort ? [REPLY_TO, Uint8Array.of(own.port >> 8, own.port)] : [];
  const fragments = new Fragments();
  return {
    send(to, datagram) {
      const { ip, port } = splitAddress(to);
      if (!(port > 0 && port <= 65_535) || (isLocal && !isLoopback(ip))) return;
      for (const packet of sendsSmallPackets ? fragments.split(datagram) : [datagram])
        sender.send([...header, packet], port, ip);
    },
    onDatagram(receive) {
      socket.on("message", (datagram, from) => {
        const headerLength = REPLY_TO.length + 2;
        const hasHeader = datagram.length >= headerLength && REPLY_TO.equals(datagram.subarray(0, REPLY_TO.length));
        const port = hasHeader ? datagram.readUInt16BE(REPLY_TO.length) : from.port;
        const peer = `${from.address}:${port}`;
        const whole = fragments.join(hasHeader ? datagram.subarray(headerLength) : datagram, peer);
        if (whole) receive(whole, peer);
      });
    },
    close() {
      for (const each of new Set([socket, sender])) each.close();
    },
  };
}
