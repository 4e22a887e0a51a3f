// Started by spin-node itself, with the network folder and the id of the start to look after.
import { silentReporter } from "../../config/reporter.ts";
import { layoutOf } from "../../devnet/layout.ts";
import { supervise } from "../../devnet/local/supervisor.ts";

const [networkDir = "", launchId = ""] = process.argv.slice(2);
const ending = new AbortController();
process.on("SIGTERM", () => ending.abort());
// Under sudo it shares the command's terminal, whose signals are not meant for it.
for (const signal of ["SIGINT", "SIGHUP"]) process.on(signal, () => {});
process.stderr.on("error", () => {});

let lastWarning = "";
function warn(message: string): void {
  if (message !== lastWarning) console.error(`${new Date().toISOString()} ${message}`);
  lastWarning = message;
}

const reporter = { ...silentReporter, warn };
await supervise(
  { layout: layoutOf(networkDir), cwd: networkDir, variables: process.env, reporter, signal: ending.signal },
  launchId,
);
process.exit();
