// Removes a temporary devnet after the process that owned it has died. Its argument is the network folder.
import { silentReporter } from "../../base/reporter.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { discardNetwork, isTemporary } from "../../library/temporary.ts";

const [networkDir = ""] = process.argv.slice(2);
if (isTemporary(networkDir))
  await discardNetwork({ layout: layoutOf(networkDir), cwd: "/", variables: process.env, reporter: silentReporter });
process.exit();
