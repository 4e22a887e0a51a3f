// Started by spin-node itself, with the network folder and a file of the sidecars whose images are slow to come.
import { startLateSidecars } from "../../devnet/runners/local/sidecars/late.ts";
import { backgroundContext } from "../background.ts";

const [networkDir = "", file = ""] = process.argv.slice(2);
await startLateSidecars(backgroundContext(networkDir), file);
process.exit();
