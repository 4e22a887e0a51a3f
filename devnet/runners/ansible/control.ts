import { stripVTControlCharacters } from "node:util";
import { sum } from "../../../base/collections.ts";
import type { Context } from "../../context.ts";
import { namesOf } from "../../plan/service.ts";
import type { ServiceState } from "../../state/observed.ts";
import { nodesNamed, readRecord } from "../../state/record.ts";
import type { Fleet, Host, ServiceRecord } from "../../state/record-types.ts";
import type { LogLine, ServiceControl } from "../runner.ts";
import { exitMessage, LAST_LINES } from "../shared/exit-message.ts";
import { applyPartition, countDropped, type Firewall, removeRules } from "../shared/partition/apply.ts";
import { healRules, tableOf } from "../shared/partition/rules.ts";
import { clearOnHost } from "./clear.ts";
import { callAgent, onEachHost, throwHostFailures } from "./hosts/agent-call.ts";
import { type FoundService, readHostFacts } from "./hosts/host-facts.ts";
import { byHost } from "./hosts/hosts.ts";
import type { Link } from "./hosts/ssh.ts";
import { endWatch, servicesOn } from "./hosts/watch.ts";
import { inspectHost } from "./inspect.ts";
import { hostFirewall, nodeProcessesOn } from "./partition.ts";

const GONE: ServiceState = { lifecycle: "exited", exitReason: "it was removed from its host" };

/** Named for the folder on the hosts, so that any controller can end a partition. */
const remoteTableOf = ({ root }: Fleet): string => tableOf({ networkDir: root });

export const remoteHealRules = (fleet: Fleet): string => healRules(remoteTableOf(fleet));

/** Acts on the record's hosts, over one shared SSH connection to each. */
export function remoteControl(context: Context): ServiceControl {
  let fleet: Fleet = { root: "", hosts: [] };
  // The record is read each time, since a deploy may have changed the hosts.
  const currentLink = (): Link => {
    fleet = readRecord(context.layout)?.remote ?? fleet;
    return { context, fleet };
  };

  /** Does the work on every host that answers, and then throws an error that names the others. */
  const onHosts = async (
    names: readonly string[],
    work: (link: Link, host: Host, share: string[]) => Promise<unknown>,
  ): Promise<void> => {
    const link = currentLink();
    const shares = new Map(byHost(link.fleet, names).map((share) => [share.host, share.names]));
    const { results, failures } = await onEachHost([...shares.keys()], (host) =>
      work(link, host, shares.get(host) ?? []),
    );
    throwHostFailures(
      failures.values(),
      `${results.size > 0 ? "The other hosts are done. " : ""}Run the command again once that is fixed.`,
    );
  };

  const onNodeHosts = (work: Parameters<typeof onHosts>[1]): Promise<void> =>
    onHosts(namesOf(readRecord(context.layout)?.nodes ?? []), work);

  const control: ServiceControl = {
    async states(services, { insist } = {}) {
      const states = new Map<string, ServiceState>();
      const note = (names: readonly string[], found: readonly FoundService[] | undefined): void => {
        for (const name of found ? names : []) {
          const { lifecycle, exitReason } = found?.find((service) => service.name === name) ?? GONE;
          states.set(name, { lifecycle, ...(exitReason && { exitReason }) });
        }
      };
      const recorded = readRecord(context.layout)?.services ?? [];
      await onHosts(namesOf(services), async (link, host, share) => {
        const version = versionOf(recorded.filter(({ name }) => host.services.includes(name)));
        note(share, insist ? (await readHostFacts(link, host, false)).services : await servicesOn(link, host, version));
      });
      return states;
    },
    signal: (services, signal) =>
      onHosts(namesOf(services), (link, host, names) =>
        callAgent(link, host, "signal", { names, signal }).finally(() => endWatch(link, host)),
      ),
    async inspect(services) {
      const link = currentLink();
      const asked = byHost(link.fleet, namesOf(services)).map(({ host, names }) =>
        inspectHost(
          link,
          host,
          services.filter(({ name }) => names.includes(name)),
        ),
      );
      return new Map((await Promise.all(asked)).flat());
    },

    end: (services) => onHosts(namesOf(services), (link, host, names) => clearOnHost(link, host, { names, wipe: [] })),

    wipe: (names) => onHosts(names, (link, host, wipe) => clearOnHost(link, host, { names: [], wipe })),

    checkPartition: () =>
      onNodeHosts((link, host) =>
        callAgent(link, host, "filter", { rules: remoteHealRules(link.fleet), checkOnly: true }),
      ),

    async partition(request) {
      const firewalls: Firewall[] = [];
      const knownByPortsOnly: string[] = [];
      await onNodeHosts(async (link, host, share) => {
        const addresses = nodesNamed(request.record, share).map(({ p2p }) => p2p.host);
        const firewall = hostFirewall(link, host, remoteTableOf(link.fleet), addresses);
        firewalls.push(firewall);
        knownByPortsOnly.push(...(await applyPartition(firewall, request, await nodeProcessesOn(link, host, share))));
      });
      const droppedPackets = async (): Promise<number> =>
        sum((await Promise.all(firewalls.map(countDropped))).map((count) => count ?? 0));
      return { knownByPortsOnly, droppedPackets };
    },

    heal: () => onNodeHosts((link, host) => removeRules(hostFirewall(link, host, remoteTableOf(link.fleet)))),

    async describeExit({ name }, exitReason) {
      const lines: string[] = [];
      await control.logs([name], { tail: LAST_LINES }, ({ text }) => lines.push(text)).catch(() => {});
      return exitMessage(name, exitReason, lines);
    },

    async logs(names, query, onLine) {
      const onValue = (line: LogLine): unknown =>
        onLine({ ...line, text: stripVTControlCharacters(line.text).replace(/\r$/, "") });
      await onHosts(names, (link, host, share) =>
        callAgent(link, host, "logs", { ...query, names: share }, { onValue }),
      ).catch((error) => {
        if (!context.signal?.aborted) throw error;
      });
    },
  };
  return control;
}

function versionOf(services: readonly ServiceRecord[]): string {
  return JSON.stringify(services.map(({ name, launchId, starter, intent }) => [name, launchId, starter, intent]));
}
