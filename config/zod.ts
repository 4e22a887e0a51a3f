// What the schema uses of zod. The build replaces this module with a bundle of just that.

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
