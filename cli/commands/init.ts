import { copyFileSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { messageOf, SpinNodeError, systemCodeOf } from "../../base/errors.ts";
import { builtFile } from "../../base/package-paths.ts";
import { findFreePorts, isPortFree } from "../../base/ports.ts";
import { generalCommandLine } from "../../base/suggest-command.ts";
import { plural } from "../../base/wording.ts";
import { MAX_PORT } from "../../config/limits.ts";
import { parseNetwork } from "../../config/load.ts";
import { countNodes, parseClients } from "../../config/nodes/client-list.ts";
import type { Profile } from "../../config/profiles.ts";
import { JSON_SCHEMA_FILE, type StarterRequest, starterConfig, starterSettings } from "../../config/render/starter.ts";
import type { Layout } from "../../devnet/context.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { checkClients, clientsFor } from "../check-clients.ts";
import { keyLifeOption } from "../flags/key-options.ts";
import { profileOption } from "../flags/launch-options.ts";
import { clientCmdsOption, jsonOption, nameList, networkDirOption } from "../flags/options.ts";
import { print, printJson, printWarning } from "../output.ts";

type Clients = StarterRequest["clients"];

interface Flags {
  readonly clients?: Clients;
  readonly networkDir?: string;
  readonly profile?: Profile;
  readonly keyLife?: string;
  readonly clientCmds?: readonly string[];
  readonly json?: boolean;
}

const DEFAULT_CLIENTS: Clients = [{ client: "sim", count: 4 }];
/** The distance between the QUIC, metrics and API port ranges. It leaves room for the nodes that `--subnets` adds. */
const RANGE_GAP = 250;

export default function initCommand(command: Command): void {
  command
    .argument("[dir]", "the network folder to make (default: the working directory)")
    .option("--clients <list>", "clients split by commas; NAME:2 gives two nodes (default: sim:4)", clientList)
    .addOption(networkDirOption())
    .addOption(profileOption())
    .addOption(keyLifeOption())
    .addOption(clientCmdsOption())
    .addOption(jsonOption())
    .action(init);
}

function clientList(text: string, previous?: Clients): Clients {
  try {
    return parseClients(nameList(text), previous);
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

async function init(dir: string | undefined, { clients = DEFAULT_CLIENTS, profile, ...flags }: Flags): Promise<void> {
  const layout = layoutOf(resolve(dir ?? flags.networkDir ?? "."));
  const registry = await clientsFor(layout, flags);
  const modules = await Promise.all(clients.map(({ client }) => registry.get(client)));
  const text = starterConfig({
    clients,
    ports: await freePortRanges(countNodes(clients)),
    config: { ...starterSettings(modules, profile), ...(flags.keyLife && { keyLife: flags.keyLife }) },
    schema: `../${JSON_SCHEMA_FILE}`,
  });
  const network = parseNetwork(text, layout.configFile, { keyLife: flags.keyLife });
  const findings = await checkClients(network, registry, layout);
  writeNetwork(layout, text);

  for (const { message } of findings) printWarning(message);
  print(`Wrote ${layout.configFile} with ${plural(network.nodes.length, "node")}. Start the network with:\n`);
  print(`  ${startCommand(layout, flags)}`);
  if (flags.json) printJson({ file: layout.configFile, nodes: network.nodes.map(({ name }) => name) });
}

function startCommand({ networkDir }: Layout, flags: Flags): string {
  const relativeDir = relative(process.cwd(), networkDir);
  const folder =
    relativeDir || flags.networkDir
      ? ["--network-dir", relativeDir.startsWith("..") ? networkDir : relativeDir || "."]
      : [];
  const plugins = (flags.clientCmds ?? []).flatMap((dir) => ["--client-cmds", dir]);
  const offset = flags.keyLife ? ["--offset", "auto"] : [];
  return generalCommandLine(...folder, ...plugins, "--node", "all", "--generateGenesis", ...offset);
}

/** Three ranges of `count` ports. The start is random, so that two networks get different ports. */
async function freePortRanges(count: number): Promise<number[]> {
  const [start = 0] = await findFreePorts(1);
  const ports: number[] = [];
  for (let port = start; ports.length < 3 * count; port++) {
    if (port > MAX_PORT)
      throw new SpinNodeError("port-busy", { reason: "Too few ports are free.", fix: "Ask for fewer nodes." });
    if (!(await isPortFree({ port, protocol: ports.length < count ? "udp" : "tcp" }))) continue;
    ports.push(port);
    if (ports.length % count === 0) port = Math.max(port, start + (ports.length / count) * RANGE_GAP - 1);
  }
  return ports;
}

function writeNetwork({ networkDir, genesisDir, configFile }: Layout, text: string): void {
  mkdirSync(genesisDir, { recursive: true });
  try {
    writeFileSync(configFile, text, { flag: "wx", mode: 0o600 });
  } catch (error) {
    if (systemCodeOf(error) === "EEXIST") {
      const fix = "Edit it, or name another folder after `init`.";
      throw new SpinNodeError("invalid-usage", {
        reason: `${configFile} already exists, and init never overwrites.`,
        fix,
      });
    }
    // Only a failed write leaves a file of ours behind.
    if ((error as NodeJS.ErrnoException).syscall === "write") rmSync(configFile, { force: true });
    throw error;
  }
  // An editor finds a copy of the schema offline, and also after the package has moved.
  const schemaFile = join(networkDir, JSON_SCHEMA_FILE);
  if (!existsSync(schemaFile)) copyFileSync(builtFile(JSON_SCHEMA_FILE), schemaFile);
}
