import { MAX_RECORD_SIZE, SignableENR, toBase64url } from "@chainsafe/enr";
import { RLP } from "@ethereumjs/rlp";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { sign } from "@noble/secp256k1";
import { SpinNodeError } from "../config/errors.ts";
import type { EnrFields, NodeConfig } from "../config/network.ts";
import { withNativeCurve } from "./native-curve.ts";
import { canonicalIp6 } from "./p2p-identity.ts";

/** A node's EIP-778 record, as eth-beacon-genesis writes it. Signing is deterministic (RFC 6979). */
export function signEnr(node: NodeConfig, configFile: string): string {
  const secret = Buffer.from(node.privkey, "hex");
  return withNativeCurve(secret, () => signedRecord(node, secret, configFile));
}

function signedRecord(node: NodeConfig, secret: Buffer, configFile: string): string {
  const refuse = (cause: string): never => {
    throw new SpinNodeError("invalid-config", `${configFile}: the enrFields of ${node.name} ${cause}`);
  };
  const record = SignableENR.createV4(secret, plainValues(node.enrFields, refuse));
  record.ip = node.enrFields.ip;
  // The library misreads a `::` that stands for a single group, which the canonical spelling never has.
  record.ip6 = node.enrFields.ip6 && canonicalIp6(node.enrFields.ip6);
  const seq = BigInt(node.enrFields.seq || 1);
  // The library would sort the keys by locale. EIP-778 wants byte order, and clients refuse any other.
  const pairs = [...record.kvs].map(([key, value]) => [Buffer.from(key), value] as const);
  const content = [seq, ...pairs.sort(([a], [b]) => a.compare(b)).flat()];
  const signature = sign(keccak_256(RLP.encode(content)), secret, { prehash: false });
  const encoded = RLP.encode([signature, ...content]);
  if (encoded.length > MAX_RECORD_SIZE) {
    refuse(`make a record of ${encoded.length} bytes, and the limit is ${MAX_RECORD_SIZE}. Remove or shorten a field.`);
  }
  return `enr:${toBase64url(encoded)}`;
}

function plainValues(fields: EnrFields, refuse: (cause: string) => never): Record<string, Uint8Array> {
  const ports = (["quic", "tcp", "udp"] as const).flatMap((key) => {
    const port = fields[key];
    return port ? [[key, integerBytes(BigInt(port))]] : [];
  });
  const custom = Object.entries(fields.custom).map(([key, text]) => [
    key,
    customValue(text) ?? refuse(`have ${key}: ${text}. After 0x, give an even number of hex digits.`),
  ]);
  return Object.fromEntries([...custom, ...ports]);
}

function customValue(text: string): Uint8Array | undefined {
  if (text.startsWith("0x")) return /^0x([\da-fA-F]{2})*$/.test(text) ? Buffer.from(text.slice(2), "hex") : undefined;
  return /^\d+$/.test(text) && BigInt(text) < 2n ** 64n ? integerBytes(BigInt(text)) : Buffer.from(text);
}

/** Big-endian without leading zeros; the library's setters always write two bytes. */
function integerBytes(value: bigint): Uint8Array {
  return RLP.decode(RLP.encode(value)) as Uint8Array;
}
