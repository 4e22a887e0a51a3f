import { createECDH } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { isIPv4 } from "node:net";
import { join } from "node:path";
import { parse } from "yaml";
import { readGenesisYaml } from "../../genesis/genesis-file.ts";
import { Failure, reasonOf } from "../failure.ts";
import type { Flags } from "../flags.ts";
import { type Address, splitAddress } from "./peers.ts";

interface Bootnode {
  readonly address: Address;
  readonly publicKey: string;
}

export const isLoopback = (ip: string): boolean => isIPv4(ip) && ip.startsWith("127.");

/** Without a usable address, a node is on this machine. */
const addressOf = (ip: unknown, port: number): Address =>
  `${typeof ip === "string" && isIPv4(ip) && ip !== "0.0.0.0" ? ip : "127.0.0.1"}:${port}`;

/** Where the RLP item at `offset` has its content. */
function contentOf(rlp: Buffer, offset: number): [start: number, end: number] {
  const first = rlp.readUInt8(offset);
  if (first < 0x80) return [offset, offset + 1];
  const size = first & 0x3f;
  if (size < 56) return [offset + 1, offset + 1 + size];
  const start = offset + size - 54;
  return [start, start + rlp.readUIntBE(offset + 1, size - 55)];
}

/** An ENR is an RLP list: signature, sequence number, then keys and values. */
function bootnodeOf(enr: string): Bootnode | undefined {
  const rlp = Buffer.from(enr.replace(/^enr:/, ""), "base64url");
  const items: Buffer[] = [];
  for (let [offset, end] = contentOf(rlp, 0); offset < end; offset = contentOf(rlp, offset)[1]) {
    items.push(rlp.subarray(...contentOf(rlp, offset)));
  }
  const field = (key: string): Buffer | undefined =>
    items.find((_, i) => i > 2 && i % 2 === 1 && items[i - 1]?.toString() === key);
  const [publicKey, ip, quic] = ["secp256k1", "ip", "quic"].map(field);
  if (!publicKey) throw new Error("it has no public key");
  if (!ip || !quic?.length) return undefined;
  return { address: addressOf(ip.join("."), quic.readUIntBE(0, quic.length)), publicKey: publicKey.toString("hex") };
}

async function readBootnodes(dir: string): Promise<Bootnode[]> {
  const file = await readGenesisYaml(dir, "nodes.yaml");
  if (!Array.isArray(file.value)) throw file.fault([], "it is not a list of ENRs");
  return file.value.flatMap((enr, position) => {
    try {
      return bootnodeOf(String(enr)) ?? [];
    } catch {
      throw file.fault([position], "this is not an ENR");
    }
  });
}

function publicKeyIn(file: string): string {
  try {
    const digits = /^(?:0x)?([0-9a-f]{64})$/i.exec(readFileSync(file, "utf8").trim())?.[1];
    if (!digits) throw new Error("it is not 64 hex digits");
    const curve = createECDH("secp256k1");
    curve.setPrivateKey(digits, "hex");
    return curve.getPublicKey("hex", "compressed");
  } catch (error) {
    throw new Failure(`cannot use the node key ${file}: ${reasonOf(error)}`);
  }
}

function configuredIp({ genesisDir, name }: Flags): unknown {
  const file = join(genesisDir, "validator-config.yaml");
  if (!existsSync(file)) return undefined;
  try {
    const rows: { name?: string; enrFields?: { ip?: unknown } }[] = parse(readFileSync(file, "utf8"), {
      schema: "failsafe",
      merge: true,
    }).validators;
    return rows.find((row) => row.name === name)?.enrFields?.ip;
  } catch (error) {
    throw new Failure(`cannot read this node's address from ${file}: ${reasonOf(error).split("\n")[0]}`);
  }
}

/** A node's own address is that of the ENR with its key, else that of its row in validator-config.yaml. */
export async function readAddresses(flags: Flags): Promise<{ address: Address; bootnodes: Address[] }> {
  const bootnodes = await readBootnodes(flags.genesisDir);
  const publicKey = publicKeyIn(flags.nodeKeyFile);
  const own = bootnodes.find((node) => node.publicKey === publicKey);
  const address = own?.address ?? addressOf(configuredIp(flags), flags.quicPort);
  if (splitAddress(address).port !== flags.quicPort) {
    throw new Failure(
      `nodes.yaml lists the key in ${flags.nodeKeyFile} for ${address}, but --quic-port is ${flags.quicPort}. Give this node its own key and port.`,
    );
  }
  if (!own && bootnodes.some((node) => node.address === address)) {
    throw new Failure(
      `${flags.nodeKeyFile} is not the key that nodes.yaml lists for ${address}. Give this node its own key and port.`,
    );
  }
  return { address, bootnodes: bootnodes.map((node) => node.address) };
}
