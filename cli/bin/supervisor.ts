// Started by spin-node itself, with the network folder and the id of the start to look after.
import { supervise } from "../../devnet/local/supervisor.ts";
import { backgroundContext } from "../background.ts";

const [networkDir = "", launchId = ""] = process.argv.slice(2);
await supervise(backgroundContext(networkDir), launchId);
process.exit();
