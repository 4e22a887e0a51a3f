import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { SpinNodeError } from "../../../../base/errors.ts";
import { findExecutable } from "../../../../base/executable.ts";
import { templateFile } from "../../../../base/package-paths.ts";
import { sendSignal } from "../../../../base/processes/signals.ts";
import type { Context, Variables } from "../../../context.ts";
import type { Host } from "../../../state/record-types.ts";
import { type InventoryEntry, renderInventory } from "./inventory.ts";
import type { Session } from "./session.ts";
import { hostFailure } from "./ssh.ts";

const LINES_KEPT = 12;
export const ANSIBLE_FIX = "Install it with `pipx install ansible-core`, or your system's ansible package.";

export interface Play extends InventoryEntry {
  /** What the host is doing, for its line of progress. */
  readonly title: string;
}

export interface PlaybookResult<O> {
  /** What the role's module reported, also where it failed. */
  readonly outcomes: ReadonlyMap<Host, O>;
  readonly changed: ReadonlySet<Host>;
  readonly failures: ReadonlyMap<Host, string>;
}

/** A line of the callback plugin spin_node_events. */
interface Event<O> {
  readonly event: "start" | "ok" | "failed" | "unreachable";
  readonly host: string;
  readonly task: string;
  readonly changed?: boolean;
  readonly outcome?: O;
  readonly msg?: string;
  readonly stdout?: string;
  readonly stderr?: string;
  readonly module_stderr?: string;
}

export function requireAnsible({ variables }: Context): string {
  const program = findExecutable("ansible-playbook", variables.PATH);
  if (program) return program;

  throw new SpinNodeError("binary-missing", {
    reason: "Remote hosts need ansible-playbook, which is not on PATH.",
    fix: ANSIBLE_FIX,
  });
}

/** Runs one of templates/ansible/ with a line of progress for each host. A host's failure is returned, not thrown. */
export async function runPlaybook<O>(
  session: Session,
  playbook: "stage" | "start" | "prepare",
  plays: readonly Play[],
): Promise<PlaybookResult<O>> {
  const result = { outcomes: new Map<Host, O>(), changed: new Set<Host>(), failures: new Map<Host, string>() };
  if (plays.length === 0) return result;
  const { text, hostNamed } = await renderInventory(session, plays);
  const inventory = join(session.scratch, "inventory.yml");
  writeFileSync(inventory, text, { mode: 0o600 });

  const lines = new Map<Host, (detail: string) => void>();
  const onEvent = (event: Event<O>): void => {
    const host = hostNamed(event.host);
    if (event.outcome) result.outcomes.set(host, event.outcome);
    if (event.changed) result.changed.add(host);
    if (event.event === "failed" || event.event === "unreachable") {
      const output = event.module_stderr?.trim() || event.stderr?.trim() || event.stdout?.trim() || event.msg;
      result.failures.set(host, hostFailure(host, output ?? ""));
    }
    lines.get(host)?.(`${event.task}${{ start: "…", ok: ": done" }[event.event as string] ?? ": failed"}`);
  };
  const args = [
    "--inventory",
    inventory,
    ...(session.isCheck ? ["--check"] : []),
    templateFile(`ansible/${playbook}.yml`),
  ];
  const run = spawnAnsible(session, args, plays.length, onEvent);
  const tasks = plays.map(({ host, title }) => ({
    title: `${host.name}: ${title}`,
    async run(progress: (detail: string) => void): Promise<void> {
      lines.set(host, progress);
      await run;
      if (result.failures.has(host)) throw new Error(result.failures.get(host));
    },
  }));
  const [{ status, output }] = await Promise.all([
    run,
    session.context.reporter.track(session.verbose ? [] : tasks).catch(() => {}),
  ]);
  session.context.signal?.throwIfAborted();
  const isSilent = plays.some(({ host, job }) => job && !result.outcomes.has(host) && !result.failures.has(host));
  // Check mode may skip the module. In a real run, a host that reported nothing must not count as done.
  if (result.failures.size === 0 && (status !== 0 || (isSilent && !session.isCheck))) {
    throw new SpinNodeError("tool-failed", `ansible-playbook failed (${status}):\n${output.join("\n")}`);
  }
  return result;
}

function spawnAnsible<O>(
  session: Session,
  args: string[],
  hostCount: number,
  onEvent: (event: Event<O>) => void,
): Promise<{ status: unknown; output: string[] }> {
  const { reporter, signal } = session.context;
  signal?.throwIfAborted();
  const child = spawn(requireAnsible(session.context), args, {
    env: ansibleEnvironment(session, hostCount),
    // Its workers are ended as a group.
    detached: true,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const [, stdout, stderr, events] = child.stdio as unknown as [null, Readable, Readable, Readable];
  const output: string[] = [];
  for (const input of [stdout, stderr]) {
    createInterface({ input }).on("line", (line) => {
      if (session.verbose) reporter.info(line);
      if (line.trim() && output.push(`  ${line}`) > LINES_KEPT) output.shift();
    });
  }
  createInterface({ input: events }).on("line", (line) => signal?.aborted || onEvent(JSON.parse(line)));
  const end = (): unknown => child.pid && sendSignal(-child.pid, "SIGKILL");
  signal?.addEventListener("abort", end);
  return new Promise((resolve) => {
    const settle = (status: unknown): void => {
      signal?.removeEventListener("abort", end);
      resolve({ status, output });
    };
    child.on("error", settle).on("close", (code, killer) => settle(killer ?? code));
  });
}

/** The user's settings for other playbooks must not affect ours. */
function ansibleEnvironment({ context: { variables }, scratch }: Session, hostCount: number): Variables {
  const isKept = ([name]: [string, unknown]): boolean => !/^ANSIBLE_(?!VERBOSITY$|LOG_PATH$)/.test(name);
  const least = Number(variables.LEAN_ANSIBLE_FORKS_MIN) || 5;
  const most = Number(variables.LEAN_ANSIBLE_FORKS_MAX) || 128;
  return {
    ...Object.fromEntries(Object.entries(variables).filter(isKept)),
    ANSIBLE_CONFIG: templateFile("ansible/ansible.cfg"),
    ANSIBLE_HOME: scratch,
    ANSIBLE_LOCAL_TEMP: scratch,
    ANSIBLE_FORKS: variables.ANSIBLE_FORKS || String(Math.min(most, Math.max(least, hostCount))),
    // Ansible refuses to run in any other encoding.
    LC_ALL: process.platform === "darwin" ? "en_US.UTF-8" : "C.UTF-8",
    PYTHONDONTWRITEBYTECODE: "1",
    PYTHONUNBUFFERED: "1",
  };
}
