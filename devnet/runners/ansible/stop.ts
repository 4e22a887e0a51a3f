import { basename } from "node:path";
import { SpinNodeError } from "../../../base/errors.ts";
import { listed } from "../../../base/wording.ts";
import { loadNetwork } from "../../../config/load.ts";
import { selectNodes } from "../../../config/nodes/select.ts";
import type { Context, Layout } from "../../context.ts";
import { mergeSettings } from "../../plan/resolve.ts";
import { namesOf } from "../../plan/service.ts";
import { isUp } from "../../state/observed.ts";
import { originalOf, readRecord, updateRecord } from "../../state/record.ts";
import type { Fleet, Host, RunRecord, ServiceRecord } from "../../state/record-types.ts";
import { readStopped } from "../../state/stopped.ts";
import type { StopOptions } from "../runner.ts";
import { chosenWithSidecars, forgetServices, markStopping } from "../shared/end-services.ts";
import type { ClearJob } from "./clear.ts";
import { clearOnHost } from "./clear.ts";
import { confirmWipe } from "./confirm.ts";
import { remoteHealRules } from "./control.ts";
import { onEachHost, throwHostFailures } from "./hosts/agent-call.ts";
import { type HostFacts, isNode, otherNetworkOn, readFactsOfHosts } from "./hosts/host-facts.ts";
import { fleetOf, withEarlierHosts } from "./hosts/hosts.ts";
import { withSession } from "./hosts/session.ts";
import { startedByOriginal } from "./other-chain.ts";
import { remoteRootOf } from "./placement.ts";

interface StopJob extends ClearJob {
  readonly running: readonly string[];
}

/** Stops by label, so it needs no run record and finds the nodes of earlier deploys. A dead host does not hold up the rest. */
export async function stopRemotely(
  context: Context,
  names: readonly string[],
  options: StopOptions,
): Promise<string[]> {
  const { layout, reporter } = context;
  const found = readRecord(layout);
  const { fleet, record, retired } = await fleetToStop(
    context,
    found?.deployment === "ansible" ? found : undefined,
    options,
  );

  const isAll = names.includes("all");
  const asked = record && !isAll ? namesOf(selectNodes(record.nodes, names)) : names;
  const recorded = chosenWithSidecars(record, ({ name }) => isAll || asked.includes(name));
  const isLast = isAll || (recorded.length > 0 && recorded.length === record?.services.length);
  const isChosen = (name: string): boolean => isAll || asked.includes(name) || namesOf(recorded).includes(name);
  const arePlacesKnown = asked.every((name) => fleet.hosts.some((host) => host.services.includes(name)));
  const concernsAll = !arePlacesKnown || (isLast && record?.partition);
  if (options.dryRun && options.isOffline) return namesOf(recorded);
  const hosts = fleet.hosts.filter((host) => concernsAll || host.services.some(isChosen));
  const link = { context, fleet };
  const factsByHost = await (options.dryRun
    ? withSession({ ...link, isCheck: true }, (session) => readFactsOfHosts(session, hosts, false))
    : readFactsOfHosts(link, hosts, false));

  refuseInCopy(layout, [...factsByHost.results.values()]);
  const ownNames = namesOf([...(record?.nodes ?? []), ...readStopped(layout)]);
  const jobs = new Map<Host, StopJob>();
  for (const [host, facts] of factsByHost.results) {
    const other = otherNetworkOn(facts, [options.settings?.name, record?.chain.name ?? basename(layout.networkDir)]);
    if (other)
      reporter.warn(`${host.name} runs the network "${other}", which is left alone. --network ${other} stops it.`);
    else jobs.set(host, stopJobFor([...host.services, ...ownNames], facts, isChosen, options));
  }
  if (options.dryRun) {
    for (const failure of factsByHost.failures.values()) reporter.warn(failure);
    return inOrder([...jobs.values()].flatMap((job) => job.names));
  }
  if (options.cleanData)
    await confirmWipe(
      options,
      [...jobs.values()].flatMap(({ running }) => running),
    );

  const recordedOn = (hosts: readonly Host[]): ServiceRecord[] =>
    recorded.filter(({ name }) => hosts.some((host) => host.services.includes(name)));
  markStopping(context, recordedOn([...jobs.keys()]));
  const heal = isLast ? remoteHealRules(fleet) : undefined;
  const cleared = await onEachHost([...jobs.keys()], (host) =>
    clearOnHost(link, host, { ...(jobs.get(host) as StopJob), heal }),
  );
  const failures = new Map([...factsByHost.failures, ...cleared.failures]);
  // A server that was removed from the config must not make every later stop fail.
  for (const [host, failure] of [...failures].filter(([{ name }]) => retired.includes(name))) {
    reporter.warn(`${failure} It is no longer in the config, so it is forgotten.`);
    failures.delete(host);
  }
  await forgetServices(context, recordedOn(fleet.hosts.filter((host) => !failures.has(host))));
  const stopped = inOrder([...cleared.results.values()].flat());
  const done = stopped.length > 0 ? `Stopped ${listed(stopped)} on the other hosts. ` : "";
  throwHostFailures(failures.values(), `${done}Run --stop again once that is fixed.`);
  if (isLast && record?.partition) updateRecord(layout, () => ({ partition: undefined }));
  return stopped;
}

function inOrder(names: readonly string[]): string[] {
  return [...new Set(names)].sort(new Intl.Collator("en", { numeric: true }).compare);
}

function refuseInCopy(layout: Layout, hosts: readonly HostFacts[]): void {
  if (!hosts.flatMap(({ services }) => services).some(startedByOriginal(layout))) return;
  throw new SpinNodeError("not-running", {
    reason: `${layout.networkDir} is a copy of ${originalOf(layout)?.path}, which started the nodes on the hosts. Nothing was stopped.`,
    fix: "Stop them from that folder.",
  });
}

function stopJobFor(
  ownNames: readonly string[],
  { services, stamps }: HostFacts,
  isChosen: (name: string) => boolean,
  { cleanData }: StopOptions,
): StopJob {
  const chosen = services.filter(({ name }) => isChosen(name));
  const isOurData = (name: string): boolean => ownNames.includes(name) || namesOf(services).includes(name);
  const wipe = cleanData ? Object.keys(stamps).filter(isChosen).filter(isOurData) : [];
  return { names: namesOf(chosen), wipe, unused: wipe, running: namesOf(chosen.filter(isNode).filter(isUp)) };
}

/**
 * The hosts of the record and of the config. `retired` lists those that only the record has. The record is used only
 * if it is about the same folder on the hosts. With such a record, a stop also works when the config is broken.
 */
async function fleetToStop(
  { layout }: Context,
  found: RunRecord | undefined,
  options: StopOptions,
): Promise<{ fleet: Fleet; record?: RunRecord; retired: readonly string[] }> {
  const settings = mergeSettings(found?.settings, { ...options.settings, deploymentMode: "ansible" });
  const record = found?.remote?.root === remoteRootOf(settings) ? found : undefined;
  const recorded = record?.remote?.hosts ?? [];
  try {
    const fleet = fleetOf(await loadNetwork(settings.configFile ?? layout.configFile, settings), settings);
    const current = (host: Host): Host | undefined => fleet.hosts.find(({ name }) => name === host.name);
    // A service is where it was started, whatever the config says today.
    const hosts = recorded.map((host) => ({ ...(current(host) ?? host), services: host.services }));
    const retired = namesOf(recorded.filter((host) => !current(host)));
    return { fleet: withEarlierHosts({ ...fleet, hosts }, fleet), record, retired };
  } catch (error) {
    if (!record?.remote) throw error;
    return { fleet: { ...record.remote, sshKey: settings.sshKey }, record, retired: [] };
  }
}
