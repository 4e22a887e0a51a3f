// A program that uses every name, option and field that 0.1.0 exports. It is compiled, never run. Do not edit it.
import {
  type Argument,
  type ClientDefinition,
  type ClientNode,
  type Devnet,
  type DevnetNode,
  type DevnetOptions,
  defineClient,
  type ErrorCode,
  type Genesis,
  type GenesisOptions,
  generateGenesis,
  loadNetwork,
  type Network,
  type NetworkOptions,
  SpinNodeError,
  type Status,
  startDevnet,
} from "spin-node";

declare const signal: AbortSignal;
/** A value of any one member of the union, so each member must be accepted. */
declare function anyOf<const T>(...values: T[]): T;

const networkOptions = { subnets: 2, profile: anyOf("devnet4", "devnet5", "devnet5-leanvm-b") };
const programs = { images: { sim: "sim:1" }, binaries: { sim: "./sim" } };

// Options are written out, because only an object literal is checked for fields that its type has lost.
const devnetOptions: DevnetOptions = {
  subnets: 2,
  profile: networkOptions.profile,
  signal,
  generator: anyOf("auto", "docker", "builtin"),
  genesisOffset: 5,
  keyCache: true,
  pull: anyOf("always", "missing", "never"),
  sudo: false,
  env: { A: "1", B: undefined },
  onMessage: (_message: string, _level: "info" | "warning") => {},
  images: programs.images,
  binaries: programs.binaries,
  clients: ["sim:4"] as const,
  config: { activeEpoch: 8, keyScheme: "blake2s" },
  networkDir: "net",
  mode: anyOf("docker", "binary"),
  clientDirs: ["plugins"] as const,
  aggregators: ["sim_0"] as const,
  checkpointServer: true,
};
const genesisOptions: GenesisOptions = {
  subnets: 2,
  profile: networkOptions.profile,
  signal,
  generator: anyOf("auto", "docker", "builtin"),
  genesisOffset: 5,
  keyCache: true,
  pull: anyOf("always", "missing", "never"),
  sudo: false,
  env: { A: "1", B: undefined },
  onMessage: (_message: string, _level: "info" | "warning") => {},
  networkDir: "net",
  genesisTime: 1,
  seed: new Uint8Array(1),
};
({ subnets: 2, profile: networkOptions.profile }) satisfies NetworkOptions;

interface Summary {
  name: string;
  client: string;
  validators: readonly number[];
  subnet: number;
  isAggregator: boolean;
}
type Ports = Record<"quic" | "api" | "metrics", number>;

const genesis: Genesis = await generateGenesis(genesisOptions);
await generateGenesis({ networkDir: "net" });
genesis satisfies { genesisTime: number; stateRoot: string; blockRoot: string; validatorCount: number };

const network: Network = await loadNetwork("net", networkOptions);
await loadNetwork("net");
network satisfies {
  file: string;
  profile: string;
  subnets: number;
  validatorCount: number;
  nodes: readonly (Summary & { host: string; ports: Ports })[];
  warnings: readonly string[];
};

await startDevnet({});
const devnet: Devnet = await startDevnet(devnetOptions);
devnet satisfies AsyncDisposable & { networkDir: string; genesis: Genesis; nodes: readonly DevnetNode[] };
devnet.checkpointServerUrl satisfies string | undefined;
devnet.nodes satisfies readonly (Summary & { apiUrl: string; metricsUrl: string })[];

const nodes = anyOf<string | readonly string[]>();
[
  ...[devnet.pause(nodes), devnet.pause(nodes, { signal }), devnet.resume(nodes), devnet.resume(nodes, { signal })],
  ...[devnet.kill(nodes), devnet.kill(nodes, { signal }), devnet.heal(), devnet.heal({ signal }), devnet.stop()],
  ...[devnet.partition([nodes]), devnet.partition([nodes] as const, { signal }), devnet.restart(nodes)],
  devnet.restart(nodes, { rolling: true, fromCheckpoint: true, images: {}, binaries: programs.binaries, signal }),
  ...[devnet.bundle("a.tar.gz"), devnet.bundle("a.tar.gz", { signal })],
] satisfies Promise<void>[];
[devnet.logs("sim_0"), devnet.logs("sim_0", { tail: 1, signal })] satisfies Promise<string>[];
[
  ...[devnet.status({ signal }), devnet.waitForFinality()],
  devnet.waitForFinality({ slot: 1, nodes, timeoutMs: 1, signal }),
] satisfies Promise<Status>[];

const status: Status = await devnet.status();
status satisfies Record<"head" | "justified" | "finalized", { slot: number; root: string | null }> & {
  slot: number;
  quorum: Record<"online" | "needed" | "total", number>;
  nodes: readonly (Summary & { state: string; isStopped: boolean })[];
  findings: readonly { code: string; severity: "info" | "warning" | "error"; nodes: readonly string[]; message: string }[];
};
status.nodes satisfies readonly Record<"head" | "justified" | "finalized" | "peers", number | null>[];
status.nodes satisfies readonly Record<"headRoot" | "finalizedRoot", string | null>[];

const code: ErrorCode = anyOf(
  ...(["invalid-usage", "invalid-config", "invalid-plugin", "invalid-scenario", "aborted", "already-running"] as const),
  ...(["binary-missing", "checkpoint-unavailable", "engine-unavailable", "fork", "genesis-mismatch"] as const),
  ...(["genesis-unreadable", "host-unreachable", "image-missing", "internal", "keys-damaged", "keys-mismatch"] as const),
  ...(["locked", "name-taken", "node-failed", "not-running", "permission-denied", "port-busy"] as const),
  ...(["stored-data-unreadable", "system-error", "timeout", "tool-failed"] as const),
);
new SpinNodeError(code, "message") satisfies Error & { code: ErrorCode };
new SpinNodeError(code, "message", { cause: new Error() });

type Variables = Readonly<Record<string, string | undefined>>;
type Files = "config" | "validators" | "annotatedValidators" | "validatorConfig" | "nodes" | "nodeKey";

function args(node: ClientNode): readonly Argument[] {
  node satisfies Omit<Summary, "client"> & {
    mode: "docker" | "binary";
    profile: string;
    host: string;
    ports: Ports;
    instance: number;
    dirs: Record<"config" | "data" | "keys", string>;
    files: Record<Files | "genesisJson" | "genesisSsz", string>;
    validatorCount: number;
    keyForm: "dual" | "single";
    rows: readonly { name: string; host: string; validators: readonly number[] }[];
    genesisTime: number;
    secondsPerSlot: number;
    fields: Readonly<Record<string, unknown>>;
    variables: Variables;
  };
  [node.dirs.ownConfig, node.aggregateSubnetIds, node.checkpointSyncUrl, node.devnet] satisfies (string | undefined)[];
  node.committeeCount satisfies number | undefined;
  return ["word", 1, false, "", null, undefined, ["--flag", 1, undefined] as const, node.profile === "devnet4" && "-4"];
}

defineClient({ name: "least", args }) satisfies ClientDefinition;
defineClient({ name: "one-image", images: "mine:1", args });
defineClient({
  name: "most",
  images: { devnet4: "mine:4", devnet5: { amd64: "mine:a", arm64: "mine:b" }, "devnet5-leanvm-b": "mine:5" },
  binary: "mine",
  mode: anyOf("docker", "binary"),
  fromVariables: (variables: Variables) => ({ mode: "binary", image: variables.IMAGE, binary: variables.BINARY }),
  args,
  env: (node) => ({ NAME: node.name, COUNT: 1, NONE: undefined }),
  files: (node) => ({ "name.txt": node.name }),
  links: (node) => ({ keys: node.dirs.keys }),
  extraPorts: (node) => [{ port: node.ports.quic + 1, protocol: anyOf("tcp", "udp"), role: "discovery" }],
  warnings: (node) => [node.isAggregator && "slow", "", null, undefined],
  docker: {
    securityOpt: ["seccomp=unconfined"],
    platform: "linux/amd64",
    user: "1000",
    entrypoint: "/mine",
    workdir: "/data",
    init: true,
    privileged: false,
    pid: "host",
    capAdd: ["SYS_PTRACE"],
    volumes: ["/a:/b"],
    addHosts: ["a:127.0.0.1"],
    ulimits: [{ name: "nofile", soft: 1, hard: 2 }],
    memoryBytes: 1,
    memorySwapBytes: 1,
    shmBytes: 1,
    cpus: 1.5,
    cpusetCpus: "0",
  },
  api: { lacksFinalizedBlock: true, currentSlotIsNotClock: true, metricNames: { lean_head_slot: "head" } },
  needsAllKeys: true,
  rejoinSeconds: 1,
  anySlotTime: true,
});
