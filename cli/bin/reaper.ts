// Started when a process dies that had a devnet in a temporary folder, with that folder.
import { silentReporter } from "../../base/reporter.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { discardNetwork, isTemporary } from "../../library/temporary.ts";

const [networkDir = ""] = process.argv.slice(2);
if (isTemporary(networkDir))
  await discardNetwork({ layout: layoutOf(networkDir), cwd: "/", variables: process.env, reporter: silentReporter });
process.exit();
