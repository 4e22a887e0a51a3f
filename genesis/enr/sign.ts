import { RLP } from "@ethereumjs/rlp";
import { keccak_256 } from "@noble/hashes/sha3.js";
import { signAsync } from "@noble/secp256k1";
import type { NodeConfig } from "../../config/network.ts";
import { recordContent } from "../../config/nodes/enr-values.ts";
import { p2pPublicKey } from "./p2p-identity.ts";

/** A node's EIP-778 record, as eth-beacon-genesis writes it. Signing is deterministic (RFC 6979). */
export async function signEnr({ privkey, enrFields }: NodeConfig): Promise<string> {
  const secret = Buffer.from(privkey, "hex");
  const content = recordContent(enrFields, p2pPublicKey(secret));
  const signature = await signAsync(keccak_256(RLP.encode(content)), secret, { prehash: false });
  return `enr:${Buffer.from(RLP.encode([signature, ...content])).toString("base64url")}`;
}
