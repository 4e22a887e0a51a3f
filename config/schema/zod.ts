// What the schema uses of zod. Naming it lets the bundler leave out the rest.

export type { core, output, ZodMiniNonOptional, ZodMiniOptional, ZodMiniType } from "zod/mini";
export {
  array,
  describe,
  NEVER,
  nonoptional,
  object,
  optional,
  record,
  regex,
  registry,
  string,
  transform,
} from "zod/mini";
