import { readFile, realpath, stat } from "node:fs/promises";
import { relative } from "node:path";
import { SpinNodeError } from "../../base/errors.ts";
import { type LoadOptions, parseNetwork } from "../../config/load.ts";
import type { Network } from "../../config/network.ts";
import { selectNodes } from "../../config/nodes/select.ts";
import { renameNodes } from "../../config/render/rename.ts";
import { decodeText } from "../../config/yaml/text-file.ts";
import { renamedGenesisFiles } from "../../genesis/files/rename.ts";
import { swapFiles } from "../../genesis/files/swap.ts";

/** `--replace-with`, checked and ready to be written. */
export interface Replacement {
  readonly renames: ReadonlyMap<string, string>;
  /** The network as it will be. */
  readonly network: Network;
  readonly configBytes: Uint8Array;
  readonly warnings: readonly string[];
}

export async function planReplacement(
  network: Network,
  options: LoadOptions,
  renames: ReadonlyMap<string, string>,
): Promise<Replacement> {
  const replaced = selectNodes(network.nodes, [...renames.keys()]);
  if (network.isExpanded) {
    const fix = "Copy genesis/validator-config-expanded.yaml over validator-config.yaml first.";
    throw new SpinNodeError("invalid-usage", {
      reason: `--replace-with renames rows, and --subnets made this network's.`,
      fix,
    });
  }
  const taken = new Set(network.nodes.map(({ name }) => name));
  for (const name of renames.values()) {
    if (taken.has(name))
      throw new SpinNodeError("invalid-usage", {
        reason: `--replace-with: the name ${name} is taken.`,
        fix: "Choose another index.",
      });
    taken.add(name);
  }
  const configBytes = renameNodes(await readFile(network.file), network.file, renames);
  const renamed = parseNetwork(decodeText(configBytes), network.file, options);
  const warnings = replaced.flatMap((old) => {
    const { name, client, overrides } = renamed.nodes[network.nodes.indexOf(old)] ?? old;
    const kept = (["image", "binary"] as const).find((key) => overrides[key] && overrides[key] === old.overrides[key]);
    return kept && client !== old.client
      ? [`${name} keeps the ${kept} ${overrides[kept]} of ${old.name}'s row. Change it in ${network.file}.`]
      : [];
  });
  return { renames, network: renamed, configBytes, warnings };
}

/** Renames the nodes in the user's config and in every genesis file, or in none. */
export async function applyReplacement(
  genesisDir: string,
  { renames, network, configBytes }: Replacement,
): Promise<void> {
  const changes = await renamedGenesisFiles(genesisDir, renames);
  const file = await realpath(network.file);
  changes.set(relative(await realpath(genesisDir), file), {
    content: configBytes,
    mode: (await stat(file)).mode & 0o777,
  });
  await swapFiles(genesisDir, changes);
}
