// Plugins are loaded without a type check, so ClientDefinition is checked again here, at run time.
import { RUN_MODES } from "../../config/choices.ts";
import { MAX_PORT } from "../../config/limits.ts";
import { PROFILES } from "../../config/profiles.ts";
import { give, rule } from "../../config/schema/check.ts";
import * as z from "../../config/schema/zod.ts";
import { PROOF_STEPS, SLOT_TIME_KEYS, STOP_SIGNALS } from "../define-client.ts";

const optionalFields = (shape: Record<string, z.ZodMiniType>): z.ZodMiniType => z.partial(z.strictObject(shape));
const text = z.string().check(z.refine((value) => !value.includes("\0"), give("text without a NUL character")));
const texts = z.array(text);
const word = z.union([text, z.number()], give("text or a number"));
const omitted = z.literal([false, null, undefined]);
const hook = rule("a function, such as (node) => […]", (value) => typeof value === "function");
const mode = z.enum(RUN_MODES);
const image = z.union([text, z.strictObject({ amd64: text, arm64: text })], give("an image, or { amd64, arm64 }"));
const bytes = z.int().check(z.positive());
// With these flags a pattern would remember where it last matched, and skip lines.
const pattern = rule(
  "a regular expression without the flags g and y, such as /imported block/",
  (value) => value instanceof RegExp && !value.global && !value.sticky,
);
const patterns = z.array(pattern);

const LOGS = optionalFields({
  entry: pattern,
  recognize: pattern,
  proposed: patterns,
  checking: patterns,
  imported: patterns,
  importsSilently: z.boolean(),
  rejected: patterns,
  postponed: patterns,
  undecodable: patterns,
  harmless: patterns,
  harmlessAtStart: patterns,
  stopping: patterns,
});

const DOCKER = optionalFields({
  securityOpt: texts,
  platform: text,
  user: text,
  entrypoint: text,
  workdir: text,
  init: z.boolean(),
  privileged: z.boolean(),
  pid: text,
  capAdd: texts,
  volumes: texts,
  addHosts: texts,
  ulimits: z.array(z.strictObject({ name: text, soft: z.int(), hard: z.int() })),
  memoryBytes: bytes,
  memorySwapBytes: z.int(),
  shmBytes: bytes,
  cpus: z.number().check(z.positive()),
  cpusetCpus: text,
});

const ADDITIONS = { args: texts, env: z.record(text, text) };
const SHADOW = optionalFields({
  ...ADDITIONS,
  quicPreload: z.boolean(),
  specialBuild: text,
  stubProofs: optionalFields(ADDITIONS),
  rateFlags: optionalFields(Object.fromEntries(PROOF_STEPS.map((step) => [step, text]))),
});

const OPTIONAL = z.partial(
  z.object({
    images: z.union(
      [text, optionalFields(Object.fromEntries(PROFILES.map((profile) => [profile, image])))],
      give(`an image, or { PROFILE: image } with the profiles ${PROFILES.join(", ")}`),
    ),
    binary: text,
    mode,
    fromVariables: hook,
    env: hook,
    files: hook,
    links: hook,
    extraPorts: hook,
    warnings: hook,
    docker: DOCKER,
    api: optionalFields({
      lacksFinalizedBlock: z.boolean(),
      currentSlotIsNotClock: z.boolean(),
      omitsZeroPeers: z.boolean(),
      metricNames: z.record(text, text),
      metricDifferences: z.record(text, text),
    }),
    logs: LOGS,
    needsAllKeys: z.boolean(),
    rejoinSeconds: z.number().check(z.minimum(0), z.maximum(300)),
    stopSignal: z.enum(STOP_SIGNALS),
    slotTime: z.strictObject({ key: z.enum(SLOT_TIME_KEYS), minSeconds: z.optional(z.number()) }),
    anySlotTime: z.boolean(),
    joinsAllSubnets: z.boolean(),
    shadow: SHADOW,
  }),
);

export const DEFINITION: z.ZodMiniType = z.strictObject({ name: text, args: hook, ...OPTIONAL.shape });

const staysInside = (path: string): boolean => path.split("/").every((part) => part !== "" && part !== "..");
const byDataPath = (value: z.ZodMiniType): z.ZodMiniType =>
  z.record(z.string().check(z.refine(staysInside)), value, {
    error: ({ code }) =>
      code === "invalid_key" ? "must be a relative path inside the node's data folder." : undefined,
  });
const port = z.int().check(z.minimum(1), z.maximum(MAX_PORT));

/** What each of a definition's functions must return. */
export const RESULTS: Readonly<Record<string, z.ZodMiniType>> = {
  fromVariables: optionalFields({ mode, image: text, binary: text }),
  args: z.array(
    z.union([word, omitted, z.array(z.optional(word))], give("a string, a number or a [flag, value] list")),
  ),
  env: z.record(z.string().check(z.regex(/^[^=\0]+$/)), z.optional(word)),
  files: byDataPath(z.string()),
  links: byDataPath(text.check(z.minLength(1))),
  extraPorts: z.array(z.strictObject({ port, protocol: z.enum(["tcp", "udp"]), role: text })),
  warnings: z.array(z.union([text, omitted], give("text"))),
};
