import { DEPLOYMENT_MODES, GENERATORS, KEY_SCHEMES, RUN_MODES, SHUFFLES } from "../choices.ts";
import { KEY_LIFE_FORM, KEY_LIFE_PATTERN } from "../key-life.ts";
import { MAX_PORT, MAX_VALIDATORS } from "../limits.ts";
import { PLATFORM } from "../platform.ts";
import { PROFILES } from "../profiles.ts";
import { CHAIN_KEY } from "./chain-config.ts";
import * as is from "./values.ts";
import * as z from "./zod.ts";

function required<T extends z.ZodMiniType>(schema: T, description: string): z.ZodMiniNonOptional<T> {
  return z.nonoptional(schema).check(z.describe(description));
}

function optional<T extends z.ZodMiniType>(schema: T, description: string): z.ZodMiniOptional<T> {
  return z.optional(schema).check(z.describe(description));
}

const overrides = {
  mode: optional(is.oneOf(RUN_MODES), "Run in a container or as a process."),
  image: optional(
    is.matching(/^[A-Za-z0-9[][\w.:/@\][-]*$/, "an image, such as example/client:tag"),
    "The image to run.",
  ),
  binary: optional(is.matching(/^.+$/, "a program's path"), "The program to run in binary mode."),
  args: optional(z.array(is.anyText), "Arguments added after the client's own, one word each."),
  env: optional(z.record(z.string().check(z.regex(/^[A-Za-z_][\w.]*$/)), is.anyText), "Environment variables."),
  memory: optional(is.memoryBytes, "The container's memory limit, such as 4g."),
  cpus: optional(is.cpuCount, "The container's limit in cores."),
  user: optional(is.matching(/^\w[\w.-]*(:\w[\w.-]*)?$/, "a user, such as 1000:1000"), "The container's user."),
  platform: optional(is.matching(PLATFORM, "a platform, such as linux/amd64"), "The image's platform."),
};

const login = {
  user: optional(is.matching(/^\w[\w.@-]*$/, "a user name"), "The SSH user."),
  port: optional(is.port, "The SSH port."),
};

export const enrSchema = z.object({
  ip: optional(is.ipv4, "The IPv4 address that peers dial."),
  ip6: optional(is.ipv6, "The IPv6 address that peers dial."),
  quic: required(is.port, "The QUIC port (UDP)."),
  tcp: optional(is.wholeNumber(0, MAX_PORT, "a port"), "A TCP port for the node record."),
  udp: optional(is.wholeNumber(0, MAX_PORT, "a port"), "A UDP port for the node record."),
  seq: optional(is.wholeNumber(0, Number.MAX_SAFE_INTEGER), "The node record's sequence number. Default: 1."),
});

export const rowSchema = z.object({
  name: required(is.nodeName, "<client>_<n>. The client is the text before the first _."),
  privkey: required(is.p2pKey, "The node's p2p key: 64 hex digits."),
  enrFields: required(enrSchema, "What goes into the node's record in nodes.yaml."),
  enr: optional(is.matching(/^enr:[\w-]+$/, 'a node record, starting with "enr:"'), "A ready-made node record."),
  metricsPort: optional(is.port, "The port of /metrics (TCP)."),
  apiPort: optional(is.port, "The port of the HTTP API (TCP). Default: httpPort."),
  httpPort: optional(is.port, "An older name of apiPort."),
  isAggregator: optional(is.flag, "Whether the node aggregates. In a subnet without one, spin-node chooses one."),
  count: optional(is.wholeNumber(0, MAX_VALIDATORS), "The number of validators on the node."),
  subnet: optional(is.wholeNumber(0, MAX_VALIDATORS - 1), "Groups nodes when aggregators are picked."),
  devnet: optional(is.anyText, "The network id, for clients that take one."),
  ssh: optional(
    z.object({ host: optional(is.hostName, "The SSH address. Default: enrFields.ip."), ...login }),
    "How Ansible reaches the node's host.",
  ),
  ...overrides,
});

export const settingsSchema = z.object({
  activeEpoch: optional(is.wholeNumber(1, 32), "log2 of the number of slots that a key can sign. Default: 18."),
  keyLife: optional(
    is.matching(KEY_LIFE_PATTERN, KEY_LIFE_FORM),
    "How long keys can sign, such as 90m. Short keys are made in seconds. Replaces activeEpoch.",
  ),
  keyType: optional(is.anyText, 'Always "hash-sig".'),
  attestation_committee_count: optional(is.wholeNumber(1, MAX_VALIDATORS), "The number of subnets. Default: 1."),
  profile: optional(is.oneOf(PROFILES), "Picks image tags and the key scheme. Default: devnet4."),
  keyScheme: optional(is.oneOf(KEY_SCHEMES), "Overrides the profile's key scheme."),
  generator: optional(is.oneOf(GENERATORS), "What makes keys and genesis files. Default: auto."),
  genesisOffset: optional(is.wholeNumber(0, 31_536_000), "Seconds until genesis. Default: 30, or 360 with Ansible."),
  secondsPerSlot: optional(
    is.wholeNumber(1, 3600),
    "Refused for a client that cannot change its slot time. Default: 4.",
  ),
});

const overridesSchema = z.object(overrides);

/** `validator-config.yaml`. */
export const fileSchema = z.object({
  shuffle: optional(is.oneOf(SHUFFLES), "How validator indices are assigned to the nodes. Default: none."),
  deployment_mode: optional(is.oneOf(DEPLOYMENT_MODES), "Run on this machine or on remote hosts. Default: local."),
  config: optional(settingsSchema, "Settings of the whole network."),
  chainConfig: optional(
    z.record(z.string().check(z.regex(CHAIN_KEY)), is.anyText),
    "Keys to add to the genesis's config.yaml, such as HEARTBEAT_COMMITTEE_SIZE.",
  ),
  clients: optional(z.record(z.string(), overridesSchema), "Overrides per client. A row's own keys win."),
  tooling: optional(
    z.object({ host: required(is.hostName, "The SSH address."), ...login }),
    "Ansible: the host of the checkpoint server and the explorer.",
  ),
  observability: optional(
    z.object({
      remoteWrite: optional(is.httpUrl, "Where each host's Prometheus sends metrics."),
      loki: optional(is.httpUrl, "Where each host sends logs."),
      pushgateway: optional(is.httpUrl, "Receives the genesis time after a deploy."),
    }),
    "Ansible: where metrics and logs go.",
  ),
  validators: required(z.array(rowSchema), "One row per node. Their order decides the validator indices."),
});

export type FileData = z.output<typeof fileSchema>;
export type RowData = z.output<typeof rowSchema>;
export type OverridesData = z.output<typeof overridesSchema>;
