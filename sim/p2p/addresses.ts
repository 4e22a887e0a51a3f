import { existsSync, readFileSync } from "node:fs";
import { isIPv4 } from "node:net";
import { join } from "node:path";
import { parse } from "yaml";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { CONFIG_FILE } from "../../config/file-names.ts";
import { readBootnodes } from "../../genesis/enr/bootnodes.ts";
import { p2pPublicKey } from "../../genesis/enr/p2p-identity.ts";
import type { Flags } from "../flags.ts";
import { type Address, splitAddress } from "./peers.ts";

export const isLoopback = (ip: string): boolean => isIPv4(ip) && ip.startsWith("127.");

/** Without a usable address, a node is on this machine. */
const addressOf = (ip: unknown, port: number): Address =>
  `${typeof ip === "string" && isIPv4(ip) && ip !== "0.0.0.0" ? ip : "127.0.0.1"}:${port}`;

function publicKeyIn(file: string): string {
  try {
    const digits = /^(?:0x)?([0-9a-f]{64})$/i.exec(readFileSync(file, "utf8").trim())?.[1];
    if (!digits) throw new Error("it is not 64 hex digits");
    return p2pPublicKey(Buffer.from(digits, "hex")).toString("hex");
  } catch (error) {
    throw new SpinNodeError("genesis-mismatch", `cannot use the node key ${file}: ${messageOf(error)}`);
  }
}

function configuredIp({ genesisDir, name }: Flags): unknown {
  const file = join(genesisDir, CONFIG_FILE);
  if (!existsSync(file)) return undefined;
  try {
    const rows: { name?: string; enrFields?: { ip?: unknown } }[] = parse(readFileSync(file, "utf8"), {
      schema: "failsafe",
      merge: true,
    }).validators;
    return rows.find((row) => row.name === name)?.enrFields?.ip;
  } catch (error) {
    throw new SpinNodeError(
      "genesis-mismatch",
      `cannot read this node's address from ${file}: ${messageOf(error).split("\n")[0]}`,
    );
  }
}

/** A node's own address is that of the ENR with its key, else that of its row in validator-config.yaml. */
export async function readAddresses(flags: Flags): Promise<{ address: Address; bootnodes: Address[] }> {
  const bootnodes = (await readBootnodes(flags.genesisDir)).flatMap(({ ip, quic, publicKey }) =>
    quic ? [{ address: addressOf(ip, quic), publicKey }] : [],
  );
  const publicKey = publicKeyIn(flags.nodeKeyFile);
  const own = bootnodes.find((node) => node.publicKey === publicKey);
  const address = own?.address ?? addressOf(configuredIp(flags), flags.quicPort);
  const fix = "Give this node its own key and port.";
  if (splitAddress(address).port !== flags.quicPort) {
    throw new SpinNodeError("genesis-mismatch", {
      reason: `nodes.yaml lists the key in ${flags.nodeKeyFile} for ${address}, but --quic-port is ${flags.quicPort}.`,
      fix,
    });
  }
  if (!own && bootnodes.some((node) => node.address === address)) {
    throw new SpinNodeError("genesis-mismatch", {
      reason: `${flags.nodeKeyFile} is not the key that nodes.yaml lists for ${address}.`,
      fix,
    });
  }
  return { address, bootnodes: bootnodes.map((node) => node.address) };
}
