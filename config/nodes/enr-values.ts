import type { EnrFields } from "../network.ts";

/** The ports and further fields of a node's EIP-778 record, as eth-beacon-genesis encodes them. */
export function recordValues({ quic, tcp, udp, custom }: EnrFields): Record<string, Buffer> {
  const ports = Object.entries({ quic, tcp, udp }).flatMap(([key, port]) => (port ? [[key, integerBytes(port)]] : []));
  return Object.fromEntries([...Object.entries(custom).map(([key, text]) => [key, customBytes(text)]), ...ports]);
}

function customBytes(text: string): Buffer {
  if (text.startsWith("0x")) return Buffer.from(text.slice(2), "hex");
  return /^\d+$/.test(text) && BigInt(text) < 2n ** 64n ? integerBytes(BigInt(text)) : Buffer.from(text);
}

/** Big-endian without leading zeros; @chainsafe/enr's setters always write two bytes. */
export function integerBytes(value: number | bigint): Buffer {
  const digits = value > 0 ? value.toString(16) : "";
  return Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, "hex");
}
