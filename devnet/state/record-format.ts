// The stored form of run.json and of stopped services. Released versions read these names: only add optional ones.
import { STOP_SIGNALS } from "../../client-cmds/define-client.ts";
import { DEPLOYMENT_MODES, RUN_MODES } from "../../config/choices.ts";
import { PROFILES } from "../../config/profiles.ts";
import * as z from "../../config/schema/zod.ts";

export const RECORD_VERSION = 1;

const text = z.string();
const number = z.number();
const flag = z.boolean();
const texts = z.array(text);
const numbers = z.array(number);
const textsByName = z.record(text, text);
const processId = z.object({ pid: number, startTime: text });

/** An object whose fields are all optional. */
const someOf = <Shape extends z.core.$ZodShape>(shape: Shape) => z.partial(z.object(shape));

const dockerOptions = someOf({
  securityOpt: texts,
  platform: text,
  user: text,
  entrypoint: text,
  workdir: text,
  init: flag,
  privileged: flag,
  pid: text,
  capAdd: texts,
  volumes: texts,
  addHosts: texts,
  ulimits: z.array(z.object({ name: text, soft: number, hard: number })),
  memoryBytes: number,
  memorySwapBytes: number,
  shmBytes: number,
  cpus: number,
  cpusetCpus: text,
});

const spec = z.object({
  name: text,
  role: z.enum(["node", "sidecar"]),
  client: text,
  host: text,
  program: z.union([
    z.object({ mode: z.literal("binary"), command: text }),
    z.object({ mode: z.literal("docker"), image: text, buildContext: z.optional(text), options: dockerOptions }),
  ]),
  containerName: text,
  args: texts,
  env: textsByName,
  configDir: z.optional(text),
  dataDir: text,
  files: textsByName,
  links: z.optional(textsByName),
  ports: z.array(z.object({ port: number, protocol: z.enum(["tcp", "udp"]), role: text })),
  cwd: text,
  coreDumps: flag,
  stopSignal: z.optional(z.enum(STOP_SIGNALS)),
});

const request = z.object({
  guestFile: z.optional(text),
  overrides: someOf({ mode: z.enum(RUN_MODES), image: text, binary: text }),
  tag: z.optional(text),
  coreDumps: flag,
  metrics: flag,
  clientDirs: texts,
  cwd: text,
  variables: textsByName,
});

export const storedService = z.object({
  name: text,
  spec,
  launchId: text,
  startedAt: number,
  ...someOf({
    resumedAt: number,
    imageDigest: text,
    logOffsets: z.object({ stdout: number, stderr: number }),
    owner: processId,
    supervisor: processId,
    starter: processId,
    intent: z.enum(["stopping", "killed"]),
    url: text,
    request,
    variables: textsByName,
  }).shape,
});

const settings = someOf({
  configFile: text,
  subnets: number,
  profile: z.enum(PROFILES),
  keyLife: text,
  deploymentMode: z.enum(DEPLOYMENT_MODES),
  aggregators: texts,
  prefix: text,
  name: text,
  sshKey: text,
  useRoot: flag,
  remoteDir: text,
});

const chain = z.object({
  name: text,
  genesisTime: number,
  genesisRoot: text,
  secondsPerSlot: number,
  validatorCount: number,
  committeeCount: number,
  activeEpoch: number,
  hasKeyLife: z.optional(flag),
});

const node = z.object({
  name: text,
  client: text,
  apiUrl: text,
  metricsUrl: text,
  api: someOf({
    lacksFinalizedBlock: flag,
    currentSlotIsNotClock: flag,
    omitsZeroPeers: flag,
    metricNames: textsByName,
    metricDifferences: textsByName,
  }),
  validators: numbers,
  subnet: number,
  isAggregator: flag,
  aggregatedSubnets: numbers,
  p2p: z.object({ host: text, ports: numbers }),
});

const host = z.object({
  name: text,
  address: text,
  services: texts,
  ...someOf({ user: text, port: number, isLocal: flag, isTooling: flag }).shape,
});

export const storedRecord = z.object({
  version: z.literal(RECORD_VERSION),
  deployment: z.enum(DEPLOYMENT_MODES),
  settings,
  chain,
  nodes: z.array(node),
  services: z.array(storedService),
  ...someOf({
    engine: z.object({ host: text, ...someOf({ tlsDir: text, skipTlsVerify: flag, sudo: flag }).shape }),
    remote: z.object({ root: text, sshKey: z.optional(text), chains: z.optional(texts), hosts: z.array(host) }),
    partition: z.array(texts),
    partitionWithSudo: flag,
    partitionTable: z.string().check(z.regex(/^spin_node_\w+$/)),
    folder: z.object({ path: text, id: z.optional(text) }),
  }).shape,
});

/** The path of every field, such as "services.spec.name". */
type FieldPaths<T> = T extends readonly (infer Item)[]
  ? FieldPaths<Item>
  : T extends object
    ? { [Key in keyof T & string]-?: string extends Key ? never : Key | `${Key}.${FieldPaths<T[Key]>}` }[keyof T &
        string]
    : never;

type StoredPaths = FieldPaths<z.output<typeof storedRecord>>;

/** The fields that only one of the two has: the stored format, or the type that the code uses for it. */
export type FormatDifference<T> = Exclude<FieldPaths<T>, StoredPaths> | Exclude<StoredPaths, FieldPaths<T>>;
