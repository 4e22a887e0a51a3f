// Started by spin-node itself, when a supervisor has died and its binaries run on.
import { takeOverLogs } from "../../devnet/runners/local/logs/standby.ts";

await takeOverLogs(process.env);
