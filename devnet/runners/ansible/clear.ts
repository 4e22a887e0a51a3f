import type { Host } from "../../state/record-types.ts";
import { stopSecondsOf, warnOfKilled } from "../shared/killed-nodes.ts";
import { callAgent } from "./hosts/agent-call.ts";
import type { Link } from "./hosts/ssh.ts";
import { endWatch } from "./hosts/watch.ts";
export interface ClearJob {
  /** The services to end and remove. */
  readonly names: readonly string[];
  /** The data folders to empty. */
  readonly wipe: readonly string[];
  /** Those of the emptied folders that no node will use. They are removed. */
  readonly unused?: readonly string[];
  readonly heal?: string;
}

/** Returns the services that the host had and has no longer. */
export async function clearOnHost(link: Link, host: Host, job: ClearJob): Promise<string[]> {
  const request = { ...job, grace: stopSecondsOf(link.context) };
  const answer = callAgent<{ stopped: string[]; killed: string[] }>(link, host, "clear", request);
  const { stopped, killed } = await answer.finally(() => endWatch(link, host));
  warnOfKilled(link.context, killed);
  return stopped;
}
