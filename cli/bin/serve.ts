// The checkpoint server alone, which the build bundles into dist/serve/ for a container. It has no network folder.
import { fileURLToPath } from "node:url";
import { Command } from "commander";
import { testWebhook } from "../alerts/start.ts";
import { runCommandLine } from "../run-command-line.ts";
import { addServeOptions, listedUpstreams, type ServeFlags, serve } from "../serve.ts";

const pageDir = fileURLToPath(new URL("page", import.meta.url));

await runCommandLine(
  addServeOptions(new Command("spin-node serve").exitOverride()).action(async (flags: ServeFlags) =>
    flags.testWebhook ? testWebhook(flags) : serve(flags, await listedUpstreams(flags), pageDir),
  ),
);
