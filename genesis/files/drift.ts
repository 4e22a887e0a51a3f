import { join } from "node:path";
import { plural } from "../../base/wording.ts";
import type { Network, NodeConfig } from "../../config/network.ts";
import { canonicalIp6 } from "../../config/nodes/enr-values.ts";
import { ADDRESS_FIELDS, type Bootnode, readBootnodes, recordOf } from "../enr/bootnodes.ts";
import { type Assignments, readAssignments } from "./assignments.ts";
import { addedKeysIn } from "./chain-config.ts";
import { readGenesisText } from "./genesis-file.ts";
import { readChainSettings } from "./read.ts";

const INDICES_SHOWN = 4;

/** How the config differs from the genesis in `genesisDir`, a sentence each. Empty when they agree. */
export async function findDrift(network: Network, genesisDir: string): Promise<string[]> {
  const settings = await readChainSettings(genesisDir);
  const assignments = await readAssignments(genesisDir);
  const records = await readBootnodes(genesisDir);
  const known = network.nodes.filter((node) => node.validators.length > 0 && assignments.has(node.name));
  const countChanges = countDrift(network, assignments);
  return [
    ...countChanges,
    // One added validator shifts many indices, and is the cause worth naming.
    ...(countChanges.length > 0 ? [] : indexDrift(known, assignments)),
    ...known.flatMap((node) => recordDrift(node, recordOf(node, records))),
    ...difference("The committee count", network.committeeCount, settings.committeeCount ?? network.committeeCount),
    ...difference("secondsPerSlot", network.secondsPerSlot, settings.secondsPerSlot),
    ...addedKeyDrift(network, await readGenesisText(join(genesisDir, "config.yaml"))),
  ];
}

/** The nodes that others find through `nodes.yaml`. */
export async function bootnodeNames(network: Network, genesisDir: string): Promise<string[]> {
  const records = await readBootnodes(genesisDir);
  return network.nodes.filter((node) => recordOf(node, records)).map((node) => node.name);
}

function countDrift(network: Network, assignments: Assignments): string[] {
  const names = new Set(network.nodes.map((node) => node.name));
  const removed = [...assignments.keys()].filter((name) => !names.has(name));
  const changed = network.nodes.flatMap(({ name, validators }) => {
    const before = assignments.get(name)?.length ?? 0;
    if (before === validators.length) return [];
    if (before === 0) return [`${name} is in the config, but not in the genesis.`];
    return [`${name} has ${plural(validators.length, "validator")} in the config, but ${before} in the genesis.`];
  });
  return [...changed, ...removed.map((name) => `${name} is in the genesis, but not in the config.`)];
}

function indexDrift(nodes: readonly NodeConfig[], assignments: Assignments): string[] {
  const shown = (indices: readonly number[]): string =>
    indices.slice(0, INDICES_SHOWN).join(", ") + (indices.length > INDICES_SHOWN ? ", …" : "");
  return nodes.flatMap(({ name, validators }) => {
    const before = assignments.get(name) ?? [];
    if (validators.join() === before.join()) return [];
    return [
      `The order of rows or the shuffle gives ${name} validators [${shown(validators)}], ` +
        `but the genesis gives it [${shown(before)}].`,
    ];
  });
}

function recordDrift(node: NodeConfig, record: Bootnode | undefined): string[] {
  if (!record)
    return [`The ${node.enr === undefined ? "p2p key" : "enr"} of ${node.name} is not the one in the genesis.`];
  if (node.enr !== undefined) return [];
  const fields = { ...node.enrFields, ip6: node.enrFields.ip6 && canonicalIp6(node.enrFields.ip6) };
  return ADDRESS_FIELDS.flatMap((key) =>
    difference(`enrFields.${key} of ${node.name}`, fields[key] || "not set", record[key] ?? "not set"),
  );
}

function addedKeyDrift({ chainConfig = {} }: Network, configText: string): string[] {
  const [inConfig, inGenesis] = [new Map(Object.entries(chainConfig)), addedKeysIn(configText)];
  return [...new Set([...inConfig.keys(), ...inGenesis.keys()])].flatMap((name) =>
    difference(`chainConfig.${name}`, inConfig.get(name) ?? "not set", inGenesis.get(name) ?? "not set"),
  );
}

function difference(subject: string, inConfig: string | number, inGenesis: string | number): string[] {
  return inConfig === inGenesis ? [] : [`${subject} is ${inConfig} in the config, but ${inGenesis} in the genesis.`];
}
