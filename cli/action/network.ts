import { createHash } from "node:crypto";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadNetwork } from "../../config/load.ts";
import type { Context } from "../../devnet/context.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { writeClientNetwork } from "../../library/client-network.ts";
import type { DevnetOptions } from "../../library/types.ts";
import { contextFor } from "../context.ts";
import { keySettings } from "../flags/key-options.ts";
import { findNetworkFolder } from "../network-folder.ts";
import type { Inputs } from "./inputs.ts";

/** The runner empties its own temporary folder after each job. */
export function newWorkDir(): string {
  return realpathSync(mkdtempSync(join(process.env.RUNNER_TEMP || tmpdir(), "spin-node-")));
}

export function devnetOptionsOf(inputs: Inputs): DevnetOptions {
  const {
    mode,
    image: images,
    binary: binaries,
    clientCmds: clientDirs,
    profile,
    subnets,
    pull,
    keyLife,
    offset: genesisOffset,
  } = inputs;
  const keyCache = inputs.keyCache === "false" ? false : undefined;
  return {
    mode,
    images,
    binaries,
    clientDirs,
    profile,
    subnets,
    pull,
    keyLife,
    genesisOffset,
    keyCache,
    sudo: inputs.sudo === "true",
  };
}

/** A list of clients becomes a folder in `workDir`. It is kept after a failed start, for the bundle. */
export async function networkContext(inputs: Inputs, workDir: string): Promise<Context> {
  const { clients, networkDir } = inputs;
  const layout = clients ? layoutOf(join(workDir, "devnet")) : findNetworkFolder({ networkDir });
  const context = contextFor({ dockerWithSudo: inputs.sudo === "true" }, layout);
  if (clients) await writeClientNetwork(context, { ...devnetOptionsOf(inputs), clients });
  return context;
}

/** Where this network's keys are cached, and names for that folder in GitHub's cache. Empty if they are not cached. */
export async function keyCacheOf(inputs: Inputs): Promise<Record<string, string>> {
  const workDir = newWorkDir();
  try {
    const { layout } = await networkContext(inputs, workDir);
    const network = await loadNetwork(layout.configFile, inputs);
    const { cacheDir, cacheMaker = "" } = keySettings(devnetOptionsOf(inputs), network);
    if (!cacheDir) return {};
    const maker = createHash("sha256").update(cacheMaker).digest("hex").slice(0, 8);
    // A larger network can reuse a smaller one's keys, so the count is not in the prefix.
    const life = `${network.keyLife ? "short" : ""}${network.activeEpoch}`;
    const prefix = `spin-node-keys-v1-${network.keyScheme}-${life}-${maker}-`;
    return {
      "cache-dir": cacheDir,
      "cache-prefix": prefix,
      "cache-key": `${prefix}${network.validatorCount}-validators`,
    };
  } finally {
    rmSync(workDir, { recursive: true, force: true });
  }
}
