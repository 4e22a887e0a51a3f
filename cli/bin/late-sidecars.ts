// Started by spin-node itself, with the network folder and a file that lists the sidecars whose images are still being pulled.
import { startLateSidecars } from "../../devnet/runners/local/sidecars/late.ts";
import { backgroundContext } from "../background.ts";

const [networkDir = "", file = ""] = process.argv.slice(2);
await startLateSidecars(backgroundContext(networkDir), file);
process.exit();
