import { SignableENR, toBase64url } from "@chainsafe/enr";
import { RLP } from "@ethereumjs/rlp";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { sign } from "@noble/secp256k1";
import type { EnrFields, NodeConfig } from "../../config/network.ts";
import { recordValues } from "../../config/nodes/enr-values.ts";
import { withNativeCurve } from "./native-curve.ts";
import { canonicalIp6 } from "./p2p-identity.ts";

/** A node's EIP-778 record, as eth-beacon-genesis writes it. Signing is deterministic (RFC 6979). */
export function signEnr({ privkey, enrFields }: NodeConfig): string {
  const secret = Buffer.from(privkey, "hex");
  return withNativeCurve(secret, () => signedRecord(enrFields, secret));
}

function signedRecord(fields: EnrFields, secret: Buffer): string {
  const record = SignableENR.createV4(secret, recordValues(fields));
  record.ip = fields.ip;
  // The library misreads a `::` that stands for a single group, which the canonical spelling never has.
  record.ip6 = fields.ip6 && canonicalIp6(fields.ip6);
  // The library would sort the keys by locale. EIP-778 wants byte order, and clients refuse any other.
  const pairs = [...record.kvs].map(([key, value]) => [Buffer.from(key), value] as const);
  const content = [BigInt(fields.seq || 1), ...pairs.sort(([a], [b]) => a.compare(b)).flat()];
  const signature = sign(keccak_256(RLP.encode(content)), secret, { prehash: false });
  return `enr:${toBase64url(RLP.encode([signature, ...content]))}`;
}
