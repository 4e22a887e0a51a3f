import { listed } from "../../base/wording.ts";
import { DEFAULT_ACTIVE_EPOCH } from "../choices.ts";
import type { Overrides } from "../network.ts";
import type { ClientCount } from "../nodes/client-list.ts";
import { randomP2pKey } from "../nodes/p2p-key.ts";
import type { Profile } from "../profiles.ts";
import { DEFAULT_PROFILE, PROFILES } from "../profiles.ts";
import { field, listItem, section, textOf } from "./block-yaml.ts";
import { overrideLines } from "./config-lines.ts";

export interface StarterRequest {
  readonly clients: readonly ClientCount[];
  /** Three per node: the QUIC ports of all nodes, then their metrics ports, then their API ports. */
  readonly ports: readonly number[];
  /** Fields of `config:`, on top of the defaults. */
  readonly config?: Readonly<Record<string, string | number>>;
  /** The `clients:` block. */
  readonly overrides?: Readonly<Record<string, Overrides>>;
  /** The path or URL of the JSON Schema, for editors. */
  readonly schema?: string;
}

/** The build writes it to `dist/`. */
export const JSON_SCHEMA_FILE = "validator-config.schema.json";

/** With these, a network of stand-ins starts in seconds and needs only Node.js. */
export const QUICK_SIM_SETTINGS = {
  activeEpoch: 13,
  keyScheme: "blake2s",
  generator: "builtin",
  genesisOffset: 3,
  secondsPerSlot: 1,
} as const;

/** The `config:` of a new network of these clients. */
export function starterSettings(
  clients: readonly { readonly isStandIn: boolean }[],
  profile?: Profile,
): Record<string, string | number> {
  const isQuick = clients.every(({ isStandIn }) => isStandIn);
  return isQuick ? { ...QUICK_SIM_SETTINGS, ...(profile && { profile }) } : { profile: profile ?? DEFAULT_PROFILE };
}

const COMMENTS: Readonly<Record<string, string>> = {
  activeEpoch:
    "Keys can sign for 2^activeEpoch slots. Each step up doubles the time to make them (Poseidon: from 17 on).",
  keyLife: "How long the keys can sign, from genesis. A longer life takes longer to make.",
  attestation_committee_count: "The number of subnets. --subnets N raises it.",
  profile: `Picks image tags and the key scheme: ${listed(PROFILES, "or")}.`,
  generator: "What makes keys and genesis files: auto, docker or builtin.",
  genesisOffset: "Seconds from the start to genesis.",
};

/** A commented `validator-config.yaml` for this machine, with fresh p2p keys. */
export function starterConfig({ clients, ports, config = {}, overrides = {}, schema }: StarterRequest): string {
  const names = nodeNames(clients);
  if (ports.length < 3 * names.length) throw new RangeError(`${names.length} nodes need ${3 * names.length} ports.`);
  const settings = Object.entries({ activeEpoch: DEFAULT_ACTIVE_EPOCH, keyType: "hash-sig", ...config }).filter(
    ([name]) => name !== "activeEpoch" || config.keyLife === undefined,
  );
  const clientLines = Object.entries(overrides).flatMap(([client, its]) => section(client, overrideLines(its)));
  const rows = names.flatMap((name, place) =>
    listItem([
      ...field("name", name),
      ...field("privkey", randomP2pKey()),
      ...section("enrFields", [...field("ip", "127.0.0.1"), ...field("quic", ports[place])]),
      ...field("metricsPort", ports[names.length + place]),
      ...field("apiPort", ports[2 * names.length + place]),
      ...field("count", 1),
    ]),
  );
  return textOf([
    ...(schema ? [`# yaml-language-server: $schema=${schema}`] : []),
    "# Check this file with `spin-node validate`.",
    "",
    "# How validator indices are assigned to the nodes: roundrobin or none.",
    "shuffle: roundrobin",
    "# local, or ansible for remote hosts.",
    "deployment_mode: local",
    ...section(
      "config",
      settings.flatMap(([name, value]) => [...commentOn(name), ...field(name, value)]),
    ),
    "",
    "# Per client: mode, image, binary, args, env, memory, cpus, user, platform. The same keys on a row win for that node.",
    ...(clientLines.length > 0 ? section("clients", clientLines) : exampleOverride(clients[0]?.client)),
    "",
    "# One row per node, named <client>_<n>. privkey is its p2p key, and count its number of validators.",
    "# Each subnet gets an aggregator; `isAggregator: true` on a row chooses it.",
    ...section("validators", rows),
  ]);
}

function nodeNames(clients: StarterRequest["clients"]): string[] {
  const used = new Map<string, number>();
  return clients.flatMap(({ client, count }) => {
    const first = used.get(client) ?? 0;
    used.set(client, first + count);
    return Array.from({ length: count }, (_, offset) => `${client}_${first + offset}`);
  });
}

function commentOn(setting: string): string[] {
  return Object.hasOwn(COMMENTS, setting) ? [`# ${COMMENTS[setting]}`] : [];
}

function exampleOverride(client = "myclient"): string[] {
  return ["# clients:", `#   ${client}: { mode: binary, binary: path/to/${client} }`];
}
