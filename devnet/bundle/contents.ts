import { existsSync, readFileSync } from "node:fs";
import { release } from "node:os";
import { join } from "node:path";
import { packageVersion } from "../../base/package-paths.ts";
import { redactArguments } from "../../base/redact.ts";
import { CONFIG_FILE, KEYS_FOLDER } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { chooseAggregators } from "../../config/nodes/aggregators.ts";
import { renderRedactedConfig } from "../../config/render/resolved-config.ts";
import { GENESIS_FILES } from "../../genesis/files/names.ts";
import { MANIFEST_FILE } from "../../genesis/files/public-keys.ts";
import { createMonitor } from "../../monitor/monitor.ts";
import { readTimeline } from "../../monitor/timeline/store.ts";
import type { Context } from "../context.ts";
import { networkSource } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import type { RunRecord, ServiceRecord } from "../state/record.ts";
import { copyLogs, type Put } from "./logs.ts";
import { attempt, readRun } from "./run.ts";

const FORMAT = 1;

/** Hands every file of the bundle to `put`; a log comes in several parts. Gives the notes on what is missing. */
export async function collect(context: Context, tail: number, put: Put): Promise<string[]> {
  const { layout, signal } = context;
  const run = await readRun(context);
  const { record, network, services, scrub, notes } = run;
  const putJson = (path: string, value: unknown): void =>
    put(path, `${JSON.stringify(value, (_, item) => (typeof item === "string" ? scrub(item) : item), 2)}\n`);

  const monitor = createMonitor(networkSource(layout));
  const status = await attempt(notes, "The status is left out", () => monitor.status(signal));
  monitor.close();
  if (status) putJson("status.json", status);
  else notes.push("There is no status: no node is started.");

  const timeline = await attempt(notes, "The timeline is left out", () => readTimeline(layout.stateDir));
  if (timeline && timeline.genesisRoot === record?.chain.genesisRoot) putJson("timeline.json", timeline);
  else notes.push("There is no timeline: the checkpoint server has recorded none of this chain.");

  if (network) put(CONFIG_FILE, scrub(renderRedactedConfig(asRun(network, record))));
  for (const name of [...GENESIS_FILES, join(KEYS_FOLDER, MANIFEST_FILE)]) {
    const file = join(layout.genesisDir, name);
    if (existsSync(file)) put(join("genesis", name), readFileSync(file));
  }
  putJson("commands.json", services.map(commandOf));
  await attempt(notes, "Some logs are left out", () => copyLogs(context, run, tail, put));
  signal?.throwIfAborted();

  putJson("bundle.json", {
    format: FORMAT,
    createdAt: new Date().toISOString(),
    spinNode: packageVersion(),
    node: process.version,
    system: `${process.platform} ${release()} ${process.arch}`,
    deployment: record?.deployment,
    chain: record?.chain,
    partition: record?.partition,
    logLinesPerStream: tail,
    notes,
  });
  return notes.map(scrub);
}

/** With the aggregators that the start chose. */
function asRun(network: Network, record: RunRecord | undefined): Network {
  const chosen = namesOf(record?.nodes.filter((node) => node.isAggregator) ?? []);
  return chooseAggregators(network, { requested: chosen.filter((name) => namesOf(network.nodes).includes(name)) });
}

function commandOf({ name, spec, imageDigest, startedAt }: ServiceRecord): object {
  const { role, client, host, program, args, env, dataDir, configDir = dataDir } = spec;
  // `--node-key FILE` names a secret without holding it.
  const isOwnPath = (word = ""): boolean =>
    [dataDir, configDir, "/data", "/config"].some((dir) => word.startsWith(`${dir}/`));
  return {
    name,
    role,
    client,
    host,
    mode: program.mode,
    ...(program.mode === "docker"
      ? { image: program.image, imageDigest, dockerOptions: program.options }
      : { command: program.command }),
    args: redactArguments(args).map((word, place) => (isOwnPath(args[place]) ? args[place] : word)),
    env: Object.keys(env),
    startedAt: new Date(startedAt).toISOString(),
  };
}
