import type { EnrFields } from "../network.ts";

/**
 * What a node signs in its EIP-778 record, encoded as eth-beacon-genesis does. Not @chainsafe/enr: it sorts keys by
 * locale and pads small ports, and clients want byte order and the shortest form.
 */
export function recordContent({ ip, ip6, quic, tcp, udp, seq, custom }: EnrFields, publicKey: Buffer): Buffer[] {
  const ports = Object.entries({ quic, tcp, udp }).flatMap(([key, port]) => (port ? [[key, integerBytes(port)]] : []));
  const values: Record<string, Buffer> = {
    ...Object.fromEntries([...Object.entries(custom).map(([key, text]) => [key, customBytes(text)]), ...ports]),
    ...(ip && { ip: Buffer.from(ip.split(".").map(Number)) }),
    ...(ip6 && { ip6: ip6Bytes(ip6) }),
    id: Buffer.from("v4"),
    secp256k1: publicKey,
  };
  const pairs = Object.entries(values).map(([key, value]) => [Buffer.from(key), value] as const);
  return [integerBytes(seq || 1), ...pairs.sort(([a], [b]) => a.compare(b)).flat()];
}

/** One spelling for each IPv6 address: lower case, hex groups only, and `::` for two or more of them. */
export function canonicalIp6(address: string): string {
  return new URL(`http://[${address}]`).hostname.slice(1, -1);
}

function ip6Bytes(address: string): Buffer {
  const digits = (groups: string): string => groups.replaceAll(/(\w+):?/g, (_, group) => group.padStart(4, "0"));
  const [head = "", tail = ""] = canonicalIp6(address).split("::").map(digits);
  return Buffer.from(head + tail.padStart(32 - head.length, "0"), "hex");
}

function customBytes(text: string): Buffer {
  if (text.startsWith("0x")) return Buffer.from(text.slice(2), "hex");
  return /^\d+$/.test(text) && BigInt(text) < 2n ** 64n ? integerBytes(BigInt(text)) : Buffer.from(text);
}

/** Big-endian, without leading zeros. */
export function integerBytes(value: number | bigint): Buffer {
  const digits = value > 0 ? value.toString(16) : "";
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex");
}
