import { groupBy } from "../../base/collections.ts";
import { listed } from "../../base/wording.ts";
import type { Program } from "../launch.ts";

/** The devnet that an image was built for, where its tag tells. lantern's version 0.0.N is for devnet N. */
function generationOf(program: Program): string | undefined {
  if (program.mode !== "docker") return undefined;
  const image = program.image.replace(/@.*/, "");
  const [, number, variant = ""] =
    /:[^:/]*devnet-?(\d+)(-leanvm-b)?[^:/]*$/.exec(image) ?? /\blantern:v0\.0\.(\d+)$/.exec(image) ?? [];
  return number && `devnet${number}${variant}`;
}

/** Builds for different devnets start well, but have different blocks or keys. Undefined when no mix is known. */
export function mixedGenerationsWarning(nodes: readonly { name: string; program: Program }[]): string | undefined {
  const groups = [...groupBy(nodes, ({ program }) => generationOf(program))].filter(([generation]) => generation);
  if (groups.length < 2) return undefined;
  const parts = groups.map(([generation, members]) => `${generation} (${members.map(({ name }) => name).join(", ")})`);
  return `The images are for different devnets: ${listed(parts)}. Such nodes cannot read each other's blocks. Choose one devnet with --profile, and name only images for it.`;
}
