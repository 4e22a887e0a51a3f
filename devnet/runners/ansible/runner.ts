import type { Context } from "../../context.ts";
import type { Runner } from "../runner.ts";
import { remoteControl } from "./control.ts";
import { remotePlacement } from "./placement.ts";
/** Containers and systemd units on the config's hosts. Each command loads only the steps that it needs. */
export function ansibleRunner(context: Context): Runner {
  return {
    ...remoteControl(context),
    where: "on remote hosts",
    whereDetached: "remotely",
    supportsOwner: false,
    place: (settings) => remotePlacement(settings),
    start: async (request) => (await import("./start.ts")).startRemotely(context, request),
    dryRun: async (...args) => (await import("./start.ts")).checkRemotely(context, ...args),
    stop: async (...args) => (await import("./stop.ts")).stopRemotely(context, ...args),
    findRun: async (settings) => (await import("./find-run.ts")).findRunOnHosts(context, settings),
    examine: async () => (await import("./examine.ts")).examineRemotely(context),
  };
}
