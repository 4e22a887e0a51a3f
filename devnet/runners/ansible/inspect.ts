// What the hosts know about their nodes.

import { stripVTControlCharacters } from "node:util";
import { messageOf } from "../../../base/errors.ts";
import type { MachineFailure, ProcessReport, Usage } from "../../../monitor/process-report.ts";
import { isContainer, namesOf } from "../../plan/service.ts";
import type { Host, ServiceRecord } from "../../state/record-types.ts";
import { LAST_LINES } from "../shared/exit-message.ts";
import { callAgent } from "./hosts/agent-call.ts";
import type { Link } from "./hosts/ssh.ts";

const TIMEOUT_MS = 6000;

/** The result of the role's reports.py. Its times are by the host's clock. */
interface HostReport {
  readonly beganAt: number;
  readonly endedAt: number;
  readonly engineError?: string;
  readonly nodes: Readonly<Record<string, ProcessReport>>;
}

export async function inspectHost(
  link: Link,
  host: Host,
  services: readonly ServiceRecord[],
): Promise<[string, ProcessReport][]> {
  const { context } = link;
  const timeout = AbortSignal.timeout(TIMEOUT_MS);
  const signal = AbortSignal.any([timeout, ...(context.signal ? [context.signal] : [])]);
  const job = { names: namesOf(services), lastLines: LAST_LINES };
  const askedAt = Date.now();
  let answer: HostReport;
  try {
    answer = await callAgent({ ...link, context: { ...context, signal } }, host, "report", job);
  } catch (error) {
    context.signal?.throwIfAborted();
    const reason = timeout.aborted
      ? `${host.name} does not answer over SSH within ${TIMEOUT_MS / 1000} s.`
      : `A host cannot be asked. ${messageOf(error)}`;
    return services.map(({ name }) => [name, { failure: { code: "host-unreachable", reason } }]);
  }
  // The host did its work between our two readings of the time, so only what lies outside them is certain.
  const clockOffsetMs = Math.max(0, answer.endedAt - Date.now()) + Math.min(0, answer.beganAt - askedAt);
  const toOwnClock = Date.now() - answer.endedAt;
  const failure: MachineFailure | undefined = answer.engineError
    ? { code: "engine-unavailable", reason: `On ${host.name}, ${answer.engineError}.` }
    : undefined;
  const shifted = (usage: Usage | undefined): Usage | undefined => usage && { ...usage, at: usage.at + toOwnClock };
  return services.map(({ name, spec }) => {
    const { startedAt, usage, lastExit, ...report } = answer.nodes[name] ?? {};
    return [
      name,
      {
        ...report,
        clockOffsetMs,
        failure: isContainer(spec) ? failure : undefined,
        startedAt: startedAt && startedAt + toOwnClock,
        usage: shifted(usage),
        lastExit: lastExit && { ...lastExit, lines: lastExit.lines.map((line) => stripVTControlCharacters(line)) },
      },
    ];
  });
}
