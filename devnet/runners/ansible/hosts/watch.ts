import type { ChildProcess } from "node:child_process";
import type { Socket } from "node:net";
import { uninterruptible } from "../../../context.ts";
import type { Host } from "../../../state/record-types.ts";
import { callAgent } from "./agent-call.ts";
import type { FoundService } from "./host-facts.ts";
import type { Link } from "./ssh.ts";

const FIRST_ANSWER_MS = 4000;
const RETRY_MS = 10_000;
const IDLE_MS = 30_000;

interface Watch {
  /** What the record said about the host's services when the watch began. */
  readonly version: string;
  firstAnswer?: Promise<void>;
  services?: readonly FoundService[];
  failedAt?: number;
  idle?: NodeJS.Timeout;
  child?: ChildProcess;
}

// States are asked for several times a second, so each host streams them over one session that all runners share.
const watches = new Map<string, Watch>();

const keyOf = ({ context }: Link, host: Host): string => `${context.layout.networkDir} ${host.name}`;

/** What runs on a host. The answer is at most half a second old. It is `undefined` while the host is unreachable. */
export async function servicesOn(
  link: Link,
  host: Host,
  version: string,
): Promise<readonly FoundService[] | undefined> {
  const known = watches.get(keyOf(link, host));
  const isDue = known?.failedAt !== undefined && Date.now() - known.failedAt > RETRY_MS;
  const watch = known && known.version === version && !isDue ? known : startWatch(link, host, version);
  // A host that was away is not waited for again.
  if (watch !== known && known && !known.services) watch.firstAnswer = undefined;
  watch.idle?.refresh();
  if (watch.firstAnswer) {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      watch.firstAnswer,
      new Promise((resolve) => {
        timer = setTimeout(resolve, FIRST_ANSWER_MS);
      }),
    ]);
    clearTimeout(timer);
    watch.firstAnswer = undefined;
  }
  return watch.services;
}

/** Call it after a change, so that the next answer is a fresh one. */
export function endWatch(link: Link, host: Host): void {
  const watch = watches.get(keyOf(link, host));
  watches.delete(keyOf(link, host));
  clearTimeout(watch?.idle);
  watch?.child?.stdin?.end();
}

function startWatch(link: Link, host: Host, version: string): Watch {
  endWatch(link, host);
  const watch: Watch = { version, idle: setTimeout(() => endWatch(link, host), IDLE_MS).unref() };
  watches.set(keyOf(link, host), watch);
  watch.firstAnswer = new Promise((resolve) => {
    const onSpawn = (child: ChildProcess): void => {
      watch.child = child;
      if (watches.get(keyOf(link, host)) !== watch) child.stdin?.end();
      // The child ends when this process ends, and must not keep this process alive.
      child.unref();
      for (const pipe of child.stdio) (pipe as Socket).unref();
    };
    const onValue = (services: FoundService[]): void => {
      watch.services = services;
      resolve();
    };
    callAgent({ ...link, context: uninterruptible(link.context) }, host, "watch", {}, { onSpawn, onValue }).catch(
      () => {
        Object.assign(watch, { services: undefined, failedAt: Date.now() });
        resolve();
      },
    );
  });
  return watch;
}
