import { basename } from "node:path";
import { loadNetwork } from "../../config/load.ts";
import { selectNodes } from "../../config/select.ts";
import { listed } from "../../config/wording.ts";
import type { Context } from "../context.ts";
import { isUp } from "../observe.ts";
import { GRACE_SECONDS } from "../process/signals.ts";
import { type RunRecord, readRecord, updateRecord } from "../record.ts";
import { namesOf } from "../service.ts";
import { forgetServices, markStopping, type StopOptions, withIdleSidecars } from "../stop.ts";
import { confirmWipe } from "./confirm.ts";
import { ask, askEach, refuseFailures } from "./direct.ts";
import { type Fleet, fleetOf, type Host, withEarlierHosts } from "./hosts.ts";
import { remoteRootOf } from "./placement.ts";
import { remoteHealRules } from "./runner.ts";
import { isNode, rivalNetwork, type Survey, surveyHosts } from "./survey.ts";
import { endWatch } from "./watch.ts";

/** Stops by label, so it needs no run record and finds the nodes of earlier deploys. A dead host does not hold up the rest. */
export async function stopRemotely(
  context: Context,
  names: readonly string[],
  options: StopOptions,
): Promise<string[]> {
  const { layout, reporter } = context;
  const found = readRecord(layout);
  const record = found?.remote ? found : undefined;
  const link = { context, fleet: await fleetToStop(context, record, options) };
  const isAll = names.includes("all");
  const asked = record && !isAll ? namesOf(selectNodes(record.nodes, names)) : names;
  const recorded = withIdleSidecars(record, ({ name }) => isAll || asked.includes(name));
  const isChosen = (name: string): boolean => isAll || asked.includes(name) || namesOf(recorded).includes(name);
  const isPlaced = !isAll && asked.every((name) => link.fleet.hosts.some((host) => host.services.includes(name)));
  const hosts = link.fleet.hosts.filter((host) => !isPlaced || host.services.some(isChosen) || record?.partition);

  const surveys = await surveyHosts(link, hosts, false);
  const ownNames = [options.settings?.name, record?.chain.name ?? basename(layout.networkDir)];
  const jobs = new Map<Host, { names: string[]; wipe: string[]; running: string[] }>();
  const plan = (host: Host, { services, stamps }: Survey): void => {
    const chosen = services.filter(({ name }) => isChosen(name));
    const isData = (name: string): boolean => isChosen(name) && (stamps[name] !== "" || host.services.includes(name));
    const wipe = options.cleanData ? Object.keys(stamps).filter(isData) : [];
    jobs.set(host, {
      names: namesOf(chosen),
      wipe,
      running: namesOf(chosen.filter((service) => isNode(service) && isUp(service))),
    });
  };
  for (const [host, survey] of surveys.results) {
    const rival = rivalNetwork(survey, ownNames);
    if (!rival) plan(host, survey);
    else
      reporter.warn(
        `${host.name} runs the network "${rival}", which is left alone. --network ${rival} stops that one.`,
      );
  }
  if (options.cleanData)
    await confirmWipe(
      options,
      [...jobs.values()].flatMap(({ running }) => running),
    );

  const recordedOn = (reached: Iterable<Host>): typeof recorded => {
    const placed = [...reached].flatMap((host) => host.services);
    return recorded.filter(({ name }) => placed.includes(name));
  };
  markStopping(context, recordedOn(jobs.keys()));
  const isLast = record ? recorded.length === record.services.length : isAll;
  const heal = isLast ? remoteHealRules(link.fleet) : undefined;
  const cleared = await askEach([...jobs.keys()], (host) =>
    ask<string[]>(link, host, "clear", { ...jobs.get(host), heal, grace: GRACE_SECONDS }).finally(() =>
      endWatch(link, host),
    ),
  );
  await forgetServices(context, recordedOn([...surveys.results.keys()].filter((host) => !cleared.failures.has(host))));
  const stopped = [...new Set([...cleared.results.values()].flat())].sort(
    new Intl.Collator("en", { numeric: true }).compare,
  );
  const done = stopped.length > 0 ? `Stopped ${listed(stopped)} on the other hosts. ` : "";
  refuseFailures(
    [...surveys.failures.values(), ...cleared.failures.values()],
    `${done}Run --stop again once that is mended.`,
  );
  if (isLast && record?.partition) updateRecord(layout, () => ({ partition: undefined }));
  return stopped;
}

/** The record's hosts and the config's. With a record, a config that no longer loads is no obstacle. */
async function fleetToStop({ layout }: Context, record: RunRecord | undefined, options: StopOptions): Promise<Fleet> {
  const given = Object.entries(options.settings ?? {}).filter(([, value]) => value !== undefined);
  const settings = { ...record?.settings, ...Object.fromEntries(given) };
  const recorded = record?.remote?.root === remoteRootOf(settings) ? record.remote : undefined;
  try {
    const network = await loadNetwork(settings.configFile ?? layout.configFile, {
      ...settings,
      deploymentMode: "ansible",
    });
    const fleet = fleetOf(network, settings);
    // A service is where it was started, whatever the config says today.
    const hosts = recorded?.hosts.map((host) => ({
      ...(fleet.hosts.find(({ name }) => name === host.name) ?? host),
      services: host.services,
    }));
    return withEarlierHosts({ ...fleet, hosts: hosts ?? [] }, fleet);
  } catch (error) {
    if (!recorded) throw error;
    return { ...recorded, sshKey: settings.sshKey };
  }
}
