import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { SpinNodeError } from "../base/errors.ts";
import { type Reporter, silentReporter } from "../base/reporter.ts";
import { suggestGeneralCommand } from "../base/suggest-command.ts";
import type { Context, Layout, Variables } from "../devnet/context.ts";
import { keySettingsFor } from "../devnet/genesis/key-settings.ts";
import type { GenesisOptions } from "../devnet/plan/start-options.ts";
import { layoutOf } from "../devnet/state/layout.ts";
import type { SharedOptions } from "./types.ts";

export function existingLayout(networkDir: string): Layout {
  // Containers are labelled with this path, so links are resolved: one folder has one label.
  if (existsSync(networkDir)) return layoutOf(realpathSync(networkDir));
  const reason = `The network folder ${resolve(networkDir)} does not exist.`;
  throw new SpinNodeError("invalid-usage", {
    reason,
    fix: `Name another, or make one with ${suggestGeneralCommand("init")}.`,
  });
}

export function contextOf(layout: Layout, options: SharedOptions, defaultEnv: Variables): Context {
  // A test runner's loader or debugger must not load into the supervisor, where it cannot even be found.
  const { env = { ...defaultEnv, NODE_OPTIONS: undefined }, signal, sudo } = options;
  const reporter = reporterOf(options);
  return { layout, cwd: process.cwd(), variables: { ...env }, reporter, signal, dockerWithSudo: sudo };
}

function reporterOf(options: SharedOptions): Reporter {
  const info = (message: string): void => options.onMessage?.(message, "info");
  return {
    info,
    warn: (message) => options.onMessage?.(message, "warning"),
    track(tasks) {
      for (const { title } of tasks) info(`${title}…`);
      return silentReporter.track(tasks);
    },
  };
}

export function genesisOptionsOf({ variables }: Context, options: SharedOptions): GenesisOptions {
  const { generator, genesisOffset: offset, pull } = options;
  return { generator, offset, pull, keys: (network) => keySettingsFor(options, network, variables) };
}
