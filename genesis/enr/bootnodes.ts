import { RLP } from "@ethereumjs/rlp";
import type { EnrFields, NodeConfig } from "../../config/network.ts";
import { canonicalIp6 } from "../../config/nodes/enr-values.ts";
import { readGenesisYaml } from "../files/genesis-file.ts";
import { p2pPublicKey } from "./p2p-identity.ts";

export const ADDRESS_FIELDS = ["ip", "ip6", "quic", "tcp", "udp"] as const;

export interface Bootnode extends Pick<EnrFields, (typeof ADDRESS_FIELDS)[number]> {
  readonly text: string;
  /** Compressed, in hex. */
  readonly publicKey: string;
}

/** The records of `nodes.yaml`. Their signatures are not checked. */
export async function readBootnodes(dir: string): Promise<Bootnode[]> {
  const file = await readGenesisYaml(dir, "nodes.yaml");
  if (!Array.isArray(file.value)) throw file.errorAt([], "it is not a list of ENRs");
  return file.value.map((text, index) => {
    const record = decodeEnr(String(text));
    if (!record) throw file.errorAt([index], `entry ${index + 1} is not an ENR`);
    return record;
  });
}

/** A node's record: its ready-made one, else the one under its p2p key. */
export function recordOf(node: NodeConfig, records: readonly Bootnode[]): Bootnode | undefined {
  if (node.enr !== undefined) return records.find((record) => record.text === node.enr);
  const publicKey = p2pPublicKey(Buffer.from(node.privkey, "hex")).toString("hex");
  return records.find((record) => record.publicKey === publicKey);
}

function decodeEnr(text: string): Bootnode | undefined {
  const values = valuesOf(text);
  const hex = (key: string): string | undefined => values.get(key)?.toString("hex") || undefined;
  const port = (key: string): number | undefined => Number.parseInt(hex(key) ?? "", 16) || undefined;
  const publicKey = hex("secp256k1");
  if (publicKey === undefined) return undefined;
  const groups = hex("ip6")?.match(/.{4}/g);
  const ip6 = groups?.length === 8 ? canonicalIp6(groups.join(":")) : undefined;
  return {
    text,
    publicKey,
    ip: values.get("ip")?.join("."),
    ip6,
    quic: port("quic"),
    tcp: port("tcp"),
    udp: port("udp"),
  };
}

/** Empty if the text is not a record. */
function valuesOf(text: string): Map<string, Buffer> {
  const values = new Map<string, Buffer>();
  try {
    const items = RLP.decode(Buffer.from(/^enr:(.*)$/.exec(text)?.[1] ?? "", "base64url"));
    for (let at = 2; at < items.length; at += 2) {
      const [key, value] = [items[at], items[at + 1]];
      if (key instanceof Uint8Array && value instanceof Uint8Array) {
        values.set(Buffer.from(key).toString(), Buffer.from(value));
      }
    }
  } catch {
    values.clear();
  }
  return values;
}
