import { copyFileSync, existsSync, mkdirSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { readLimited } from "../base/files/read-limited.ts";
import { suggestForFolder } from "../base/suggest-command.ts";
import type { Layout } from "../devnet/context.ts";
import { layoutOf } from "../devnet/state/layout.ts";
import { printWarning } from "./output.ts";

/** The layout for a genesis folder of any name. One named `genesis` belongs to the network folder around it, whose nodes may be running. */
export function layoutAround(dir: string): Layout {
  const path = resolve(dir);
  const refuse = (problem: string, fix: string): SpinNodeError =>
    new SpinNodeError("invalid-usage", { reason: `${path} ${problem}`, fix });
  if (!existsSync(path)) throw refuse("does not exist.", "Make that folder, and put a validator-config.yaml in it.");
  if (!statSync(path).isDirectory()) throw refuse("is a file.", `Give the genesis folder, such as ${dirname(dir)}.`);
  const genesisDir = realpathSync(path);
  const inner = layoutOf(genesisDir);
  const configFile = join(genesisDir, basename(inner.configFile));
  if (!existsSync(configFile) && existsSync(inner.configFile)) {
    throw refuse("is a network folder.", `Give its genesis folder: ${join(dir, basename(inner.genesisDir))}`);
  }
  const named = [path, genesisDir].find((each) => basename(each) === basename(inner.genesisDir));
  const layout = named ? layoutOf(realpathSync(dirname(named))) : inner;
  if (named) suggestForFolder(layout.networkDir);
  return { ...layout, genesisDir, configFile };
}

/** Copies an input into the genesis folder, where clients look for it. An existing file is never overwritten. */
export function copyInputFile(source: string, target: string): void {
  if (!existsSync(target)) {
    mkdirSync(dirname(target), { recursive: true });
    copyFileSync(source, target);
  } else if (!readLimited(source).equals(readLimited(target))) {
    printWarning(`${target} was left as it is, but this genesis was made from ${source}. Clients need that file.`);
  }
}
