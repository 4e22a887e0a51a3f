// The part of a genesis that eth-beacon-genesis makes with its `leanchain` command: built in, or by the tool.

import { readFile, rm, writeFile } from "node:fs/promises";
import { join, posix } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { messageOf, SpinNodeError } from "../../base/errors.ts";
import { CONFIG_FILE } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { renderResolvedConfig } from "../../config/render/resolved-config.ts";
import { legacyStateJson, legacyStateSsz } from "../chain/legacy-state.ts";
import { readBootnodes } from "../enr/bootnodes.ts";
import { assignmentsOf, readAssignments, renderAssignments } from "../files/assignments.ts";
import { renderSettings } from "../files/chain-config.ts";
import { makeScratch } from "../files/scratch.ts";
import type { Tool } from "./tool.ts";

/** Any time will do, as long as its bytes differ from each other. */
const TRIAL_TIME = 0x6955b901;

interface TimedFiles {
  /** The head of `config.yaml`. */
  readonly settings: string;
  readonly ssz: Buffer;
  readonly json: string;
}

export interface Leanchain {
  readonly nodes: string;
  readonly validators: string;
  at(genesisTime: number): Promise<TimedFiles>;
}

export async function builtinLeanchain(network: Network): Promise<Leanchain> {
  const { signEnr } = await import("../enr/sign.ts");
  const nodes = network.nodes.filter((node) => node.validators.length > 0);
  const records = await Promise.all(nodes.map(async (node) => `- ${node.enr ?? (await signEnr(node))}\n`));
  return {
    nodes: [...new Set(records)].join(""),
    validators: renderAssignments(assignmentsOf(network)),
    at: async (genesisTime) => timedFiles(network, genesisTime),
  };
}

/**
 * Runs the tool before the genesis time is known, with a trial time. Where it writes the known layout, the real time is put in
 * without a second run, which would use up part of the genesis offset.
 */
export async function toolLeanchain(
  network: Network,
  dir: string,
  tool: Tool,
  signal?: AbortSignal,
): Promise<Leanchain> {
  const { nodes, validators, timed } = await runTool(network, dir, tool, TRIAL_TIME, signal);
  const isKnownLayout = isDeepStrictEqual(timed, timedFiles(network, TRIAL_TIME));
  return {
    nodes,
    validators,
    at: async (genesisTime) =>
      isKnownLayout ? timedFiles(network, genesisTime) : (await runTool(network, dir, tool, genesisTime, signal)).timed,
  };
}

function timedFiles(network: Network, genesisTime: number): TimedFiles {
  return {
    settings: renderSettings(network, genesisTime),
    ssz: legacyStateSsz(network.validatorCount, genesisTime),
    json: legacyStateJson(network.validatorCount, genesisTime),
  };
}

const FILE_BY_FLAG = {
  "--config": "config.yaml",
  "--mass-validators": CONFIG_FILE,
  "--state-output": "genesis.ssz",
  "--json-output": "genesis.json",
  "--nodes-output": "nodes.yaml",
  "--validators-output": "validators.yaml",
  "--config-output": "config.yaml",
};

interface ToolOutput extends Omit<Leanchain, "at"> {
  readonly timed: TimedFiles;
}

async function runTool(
  network: Network,
  dir: string,
  tool: Tool,
  time: number,
  signal?: AbortSignal,
): Promise<ToolOutput> {
  // Not the system's temporary folder: an engine in a virtual machine may not see that.
  const workDir = makeScratch(dir);
  try {
    await writeFile(join(workDir, "config.yaml"), renderSettings(network, time));
    await writeFile(join(workDir, CONFIG_FILE), renderResolvedConfig(network));
    const args = (seenAs: string): string[] => [
      "leanchain",
      ...Object.entries(FILE_BY_FLAG).flatMap(([flag, file]) => [flag, posix.join(seenAs, file)]),
    ];
    await tool.run({ workDir, args, signal });
    return await readOutput(network, workDir).catch((error: unknown) => {
      const fix = "Use a build with the leanchain command, or --generator builtin.";
      const detail = error instanceof SpinNodeError ? error.reason : messageOf(error);
      const reason = `${tool.name} did not write a usable genesis: ${detail.replaceAll(`${workDir}/`, "")}`;
      throw new SpinNodeError("tool-failed", { reason, fix });
    });
  } finally {
    await rm(workDir, { recursive: true, force: true });
  }
}

async function readOutput(network: Network, workDir: string): Promise<ToolOutput> {
  await readBootnodes(workDir);
  if (!isDeepStrictEqual(await readAssignments(workDir), assignmentsOf(network))) {
    throw new Error("validators.yaml assigns other indices than the config.");
  }
  const text = (name: string): Promise<string> => readFile(join(workDir, name), "utf8");
  const ssz = await readFile(join(workDir, "genesis.ssz"));
  const timed = { settings: await text("config.yaml"), ssz, json: await text("genesis.json") };
  return { nodes: await text("nodes.yaml"), validators: await text("validators.yaml"), timed };
}
