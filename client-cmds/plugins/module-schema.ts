import * as z from "zod";
import { didYouMean } from "../../base/suggest.ts";
import { RUN_MODES } from "../../config/choices.ts";
import { MAX_PORT } from "../../config/limits.ts";
import { PROFILES } from "../../config/profiles.ts";

// Plugins are loaded without a type check, so ClientDefinition is checked again here, at run time.

function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType {
  const known = Object.keys(shape);
  const unknown = (key = ""): string =>
    `"${key}" is not a field.${didYouMean(key, known) || ` The fields are ${known.join(", ")}.`}`;
  return z.strictObject(shape, {
    error: (issue) => (issue.code === "unrecognized_keys" ? unknown(issue.keys[0]) : undefined),
  });
}

function optionalFields(shape: Record<string, z.ZodType>): z.ZodType {
  return fields(Object.fromEntries(Object.entries(shape).map(([key, type]) => [key, type.optional()])));
}

const text = z.string().refine((value) => !value.includes("\0"), "must not hold a NUL character");
const texts = z.array(text);
const word = z.union([text, z.number()]);
const nothing = z.literal([false, null, undefined]);
const hook = z.custom((value) => typeof value === "function", "must be a function, such as (node) => […]");
const mode = z.enum(RUN_MODES);
const image = z.union([text, fields({ amd64: text, arm64: text })]);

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
  ulimits: z.array(fields({ name: text, soft: z.int(), hard: z.int() })),
  memoryBytes: z.int().positive(),
  memorySwapBytes: z.int(),
  shmBytes: z.int().positive(),
  cpus: z.number().positive(),
  cpusetCpus: text,
});

export const DEFINITION: z.ZodType = fields({
  name: text,
  images: z
    .union([text, optionalFields(Object.fromEntries(PROFILES.map((profile) => [profile, image])))], {
      error: `must be an image, or { PROFILE: image } with the profiles ${PROFILES.join(", ")}`,
    })
    .optional(),
  binary: text.optional(),
  mode: mode.optional(),
  fromVariables: hook.optional(),
  args: hook,
  env: hook.optional(),
  files: hook.optional(),
  links: hook.optional(),
  extraPorts: hook.optional(),
  warnings: hook.optional(),
  docker: DOCKER.optional(),
  api: optionalFields({
    lacksFinalizedBlock: z.boolean(),
    currentSlotIsNotClock: z.boolean(),
    metricNames: z.record(text, text),
  }).optional(),
  needsAllKeys: z.boolean().optional(),
  rejoinSeconds: z.number().min(0).max(300).optional(),
  anySlotTime: z.boolean().optional(),
  joinsAllSubnets: z.boolean().optional(),
});

const staysInside = (path: string): boolean => path.split("/").every((part) => part !== "" && part !== "..");
const byDataPath = (value: z.ZodType): z.ZodType =>
  z.record(z.string().refine(staysInside), value, {
    error: (issue) =>
      issue.code === "invalid_key" ? "must be a relative path inside the node's data folder" : undefined,
  });

/** What each of a definition's functions must return. */
export const RESULTS: Readonly<Record<string, z.ZodType>> = {
  fromVariables: optionalFields({ mode, image: text, binary: text }),
  args: z.array(
    z.union([word, nothing, z.array(word.optional())], { error: "must be a string, a number or a [flag, value] list" }),
  ),
  env: z.record(z.string().regex(/^[^=\0]+$/), word.optional()),
  files: byDataPath(z.string()),
  links: byDataPath(text.min(1)),
  extraPorts: z.array(fields({ port: z.int().min(1).max(MAX_PORT), protocol: z.enum(["tcp", "udp"]), role: text })),
  warnings: z.array(z.union([text, nothing])),
};
