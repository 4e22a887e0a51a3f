import { copyFileSync, existsSync, mkdirSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { isCheckout, PACKAGE_ROOT } from "../base/package-paths.ts";
import { didYouMean } from "../base/suggest.ts";
import { suggestForFolder, suggestGeneralCommand } from "../base/suggest-command.ts";
import type { DeploymentMode } from "../config/choices.ts";
import type { Layout } from "../devnet/context.ts";
import { layoutOf } from "../devnet/state/layout.ts";
import { print } from "./output.ts";

const shippedNetworks = (): string[] =>
  readdirSync(PACKAGE_ROOT).filter((name) => /^(local|ansible|sim)-devnet(-|$)/.test(name));

export interface NetworkFolderFlags {
  readonly networkDir?: string;
  readonly deploymentMode?: DeploymentMode;
  /** Set when the command must write nothing: a shipped network is then read where it is. */
  readonly dryRun?: boolean;
}

let found: Layout | undefined;

/** The folder that this command works on, once it is known. */
export function currentNetworkFolder(): Layout | undefined {
  return found;
}

/** Finds the network folder: in the working directory, else in the checkout. Suggested commands then name it too. */
export function findNetworkFolder(flags: NetworkFolderFlags): Layout {
  const layout = locate(flags);
  found = layout;
  suggestForFolder(flags.networkDir || flags.deploymentMode ? layout.networkDir : undefined);
  return layout;
}

function locate({ networkDir, deploymentMode, dryRun }: NetworkFolderFlags): Layout {
  if (!networkDir && existsSync(layoutOf(process.cwd()).configFile)) return layoutOf(process.cwd());
  const name = networkDir || `${deploymentMode ?? "local"}-devnet`;
  // Containers are labelled with this path, so every spelling of it must give the same text.
  if (existsSync(name)) return existingFolder(name);
  const inPackage = resolve(PACKAGE_ROOT, name);
  const isShipped = shippedNetworks().some((shipped) => join(PACKAGE_ROOT, shipped) === inPackage);
  if (existsSync(inPackage) && (isCheckout() || (isShipped && dryRun))) return existingFolder(inPackage);
  if (isShipped) return copyShipped(layoutOf(inPackage), layoutOf(resolve(name)));
  throw new SpinNodeError("invalid-usage", {
    reason: `The network folder ${resolve(name)} does not exist.${didYouMean(name, shippedNetworks())}`,
    fix: `Name another with NETWORK_DIR or --network-dir, or make one with ${suggestGeneralCommand("init")}.`,
  });
}

/** Explains two common mistakes: naming the genesis folder, as for `generate-genesis`, or the config file. */
function existingFolder(path: string): Layout {
  const layout = layoutOf(realpathSync(path));
  const isFile = !statSync(path).isDirectory();
  const around = layoutOf(resolve(path, isFile ? "../.." : ".."));
  const isInside = [around.genesisDir, around.configFile].includes(resolve(path)) && existsSync(around.configFile);
  if (existsSync(layout.configFile) || !(isFile || isInside)) return layout;
  const reason = `${resolve(path)} is ${isFile ? "a file" : "a genesis folder"}, not a network folder.`;
  const fix = isInside ? `Name ${around.networkDir} instead.` : "Name the folder that has genesis/ in it.";
  throw new SpinNodeError("invalid-usage", { reason, fix });
}

function copyShipped(from: Layout, to: Layout): Layout {
  mkdirSync(to.genesisDir, { recursive: true });
  copyFileSync(from.configFile, to.configFile);
  print(`Copied the shipped network to ${to.networkDir}`);
  return to;
}
