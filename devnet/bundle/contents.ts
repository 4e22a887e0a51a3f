import { existsSync } from "node:fs";
import { release } from "node:os";
import { join } from "node:path";
import { readLimited } from "../../base/files/read-limited.ts";
import { packageVersion } from "../../base/package-paths.ts";
import { redactArguments } from "../../base/redact.ts";
import { CONFIG_FILE, KEYS_FOLDER } from "../../config/file-names.ts";
import type { Network } from "../../config/network.ts";
import { chooseAggregators } from "../../config/nodes/aggregators.ts";
import { renderRedactedConfig } from "../../config/render/resolved-config.ts";
import { GENESIS_FILES } from "../../genesis/files/names.ts";
import { MANIFEST_FILE } from "../../genesis/files/public-keys.ts";
import { readLastStatus } from "../../monitor/history/last-status.ts";
import { createMonitor } from "../../monitor/monitor.ts";
import { readTimeline } from "../../monitor/timeline/store.ts";
import type { Context } from "../context.ts";
import { networkSource } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import type { RunRecord, ServiceRecord } from "../state/record-types.ts";
import { readLastRun, tryOrNote } from "./last-run.ts";
import { type AddFile, copyLogs } from "./logs.ts";

const FORMAT = 1;

/** Passes each file of the bundle to `addFile`, a log in several parts. Returns notes on what is missing. */
export async function collectFiles(context: Context, tail: number, addFile: AddFile): Promise<string[]> {
  const { layout, signal } = context;
  const run = await readLastRun(context);
  const { record, network, services, scrub, notes } = run;
  const addJson = (path: string, value: unknown): void =>
    addFile(path, `${JSON.stringify(value, (_, item) => (typeof item === "string" ? scrub(item) : item), 2)}\n`);

  const monitor = createMonitor(networkSource(layout));
  const status =
    (await tryOrNote(notes, "The status is left out", () => monitor.status(signal))) ??
    readLastStatus(layout.stateDir, record?.chain.genesisRoot);
  monitor.close();
  if (status) addJson("status.json", status);
  else notes.push("There is no status: no node is started.");

  const timeline = await tryOrNote(notes, "The timeline is left out", () => readTimeline(layout.stateDir));
  if (timeline && timeline.genesisRoot === record?.chain.genesisRoot) addJson("timeline.json", timeline);
  else notes.push("There is no timeline: the checkpoint server has recorded none of this chain.");

  if (network) addFile(CONFIG_FILE, scrub(renderRedactedConfig(withChosenAggregators(network, record))));
  for (const name of [...GENESIS_FILES, join(KEYS_FOLDER, MANIFEST_FILE)]) {
    const file = join(layout.genesisDir, name);
    if (existsSync(file))
      await tryOrNote(notes, `${name} is left out`, () => addFile(join("genesis", name), readLimited(file)));
  }
  addJson("commands.json", services.map(commandOf));
  await tryOrNote(notes, "Some logs are left out", () => copyLogs(context, run, tail, addFile));
  signal?.throwIfAborted();

  addJson("bundle.json", {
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

/** The network with the aggregators that its start chose. */
function withChosenAggregators(network: Network, record: RunRecord | undefined): Network {
  const chosen = namesOf(record?.nodes.filter((node) => node.isAggregator) ?? []);
  return chooseAggregators(network, { requested: chosen.filter((name) => namesOf(network.nodes).includes(name)) });
}

function commandOf({ name, spec, imageDigest, startedAt }: ServiceRecord): object {
  const { role, client, host, program, args, env, dataDir, configDir = dataDir } = spec;
  // `--node-key FILE` is only the path of a secret, so it need not be hidden.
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
    args: redactArguments(args).map((word, index) => (isOwnPath(args[index]) ? args[index] : word)),
    env: Object.keys(env),
    startedAt: new Date(startedAt).toISOString(),
  };
}
