import { SpinNodeError } from "../../../base/errors.ts";
import { listed, plural, shellLine } from "../../../base/wording.ts";
import type { Context } from "../../context.ts";
import { planNodes } from "../../plan/plan.ts";
import { mergeSettings, resolveStart } from "../../plan/resolve.ts";
import type { ServiceSpec } from "../../plan/service.ts";
import type { StartOptions } from "../../plan/start-options.ts";
import { buildRecord } from "../../state/build-record.ts";
import { readRecord } from "../../state/record.ts";
import type { Host } from "../../state/record-types.ts";
import { portName } from "./deploy/preflight.ts";
import { draftGenesis } from "./deploy/targets.ts";
import { onEachHost, runOn, throwHostFailures } from "./hosts/agent-call.ts";
import { fleetOf, mergeHosts } from "./hosts/hosts.ts";
import { requireAnsible, runPlaybook } from "./hosts/playbook.ts";
import { type Session, withSession } from "./hosts/session.ts";
import { remotePlacement } from "./placement.ts";
import { EVERY_SIDECAR } from "./sidecars/plan.ts";
import { toolingSidecars } from "./sidecars/tooling.ts";

/** The packages to install, by the program that they provide. An existing Docker from any source is accepted. */
const PACKAGES = {
  python3: ["python3"],
  dockerd: ["docker.io", "ca-certificates"],
  nft: ["nftables"],
  ufw: ["ufw"],
} as const;

/** Plain shell, since a bare server may have no Python. */
const PROBE = [
  'PATH="$PATH:/usr/local/sbin:/usr/sbin:/sbin"',
  '[ "$(id -u)" = 0 ] || sudo -n true || exit 1',
  'say() { printf "\\nspin-node:%s=%s\\n" "$1" "$2"; }',
  'say uid "$(id -u)"',
  'say connection "$SSH_CONNECTION"',
  'say machine "$(cat /proc/sys/kernel/random/boot_id)$(readlink /proc/self/ns/net)"',
  'say system "$([ -r /etc/os-release ] && . /etc/os-release && echo "$ID $VERSION_ID")"',
  `for name in apt-get docker ${Object.keys(PACKAGES).join(" ")}; do path=$(command -v "$name"); [ -x "$path" ] || path=; say "$name" "$path"; done`,
].join("; ");

type Probe = ReadonlyMap<string, string>;

export function missingPackages(probe: Probe): string[] {
  const packages: string[] = Object.entries(PACKAGES).flatMap(([program, names]) => (probe.get(program) ? [] : names));
  // From Debian 13 on, the docker command is not in docker.io. Testing and unstable have no version number.
  const [system, version] = probe.get("system")?.trim().split(" ") ?? [];
  const isSeparate = probe.get("dockerd") || (system === "debian" && !(Number(version) < 13));
  return !probe.get("docker") && isSeparate ? [...packages, "docker-cli"] : packages;
}

export interface PrepareOptions extends Pick<StartOptions, "settings" | "choices" | "verbose"> {
  readonly dryRun?: boolean;
}

export interface PreparedHost {
  readonly host: string;
  readonly changed: boolean;
  readonly installed: readonly string[];
  /** Every port that the network needs there, as ufw spells it; SSH's comes first. */
  readonly ports: readonly string[];
  /** Those that an earlier config needed. */
  readonly closed: readonly string[];
  /** Its version; null when no engine answers. */
  readonly docker: string | null;
}

/** `--prepare`: installs what a deploy needs, and lets through the firewall only SSH and each host's own ports. */
export async function prepareHosts(context: Context, options: PrepareOptions): Promise<PreparedHost[]> {
  const settings = { ...mergeSettings(readRecord(context.layout)?.settings, options.settings), aggregators: undefined };
  const start = { ...options, settings, nodes: ["all"], generateGenesis: true, strict: true, owner: "none" } as const;
  const resolved = await resolveStart(context, start, undefined);
  const { network } = resolved;
  if (network.deploymentMode !== "ansible") {
    const fix = `Set "deployment_mode: ansible" in ${network.file}, or pass --deploymentMode ansible.`;
    throw new SpinNodeError("invalid-usage", { reason: `--prepare is for remote hosts.`, fix });
  }
  const plan = await planNodes(context, { resolved, placement: remotePlacement(settings) });
  const record = buildRecord(resolved, remotePlacement(settings), draftGenesis(resolved), plan, undefined);
  const tooling = toolingSidecars(context.variables, { network, record, plan }, EVERY_SIDECAR);
  const specsOn = (host: Host): ServiceSpec[] =>
    [...plan.filter(({ name }) => host.services.includes(name)), ...(host.isTooling ? tooling : [])].map(
      ({ spec }) => spec,
    );
  const fleet = fleetOf(network, settings);
  requireAnsible(context);
  return withSession({ context, fleet, isCheck: options.dryRun, verbose: options.verbose }, (session) =>
    prepare(session, specsOn),
  );
}

async function prepare(session: Session, specsOn: (host: Host) => ServiceSpec[]): Promise<PreparedHost[]> {
  const { fleet, context } = session;
  const probes = await probeHosts(session);
  const probeOf = (host: Host): Probe => probes.get(host.name) as Probe;
  const plays = mergeHosts(fleet.hosts, (host) => probeOf(host).get("machine") ?? host.name).map((host) => {
    const probe = probeOf(host);
    const packages = missingPackages(probe);
    // The server's own port, which behind a NAT or an alias is not the config's.
    const sshRules = [`${probe.get("connection")?.split(" ")[3] ?? 22}/tcp`];
    const rules = [...new Set(specsOn(host).flatMap(({ ports }) => ports.map(portName)))];
    const job = { sshRules, rules, comment: `spin-node ${fleet.root}` };
    const python = probe.get("python3") || "/usr/bin/python3";
    return {
      host,
      title: session.isCheck ? "checking" : "preparing",
      python,
      needsSudo: probe.get("uid") !== "0",
      packages,
      job,
    };
  });
  const foreign = plays.filter(({ host, packages }) => packages.length > 0 && !probeOf(host).get("apt-get"));
  throwHostFailures(
    foreign.map(
      ({ host, packages }) =>
        `${host.name} is neither Debian nor Ubuntu. Install its ${listed(packages)} yourself, then run this again.`,
    ),
    "Nothing was changed.",
  );

  const { outcomes, changed, failures } = await runPlaybook<Pick<PreparedHost, "closed" | "docker">>(
    session,
    "prepare",
    plays,
  );
  const idle = plays.filter(({ host }) => !session.isCheck && outcomes.get(host)?.docker === null);
  throwHostFailures(
    [
      ...failures.values(),
      ...idle.map(({ host }) => `${host.name}: Docker is installed, but does not answer. Start it there.`),
    ],
    "The same command finishes the job.",
  );
  context.signal?.throwIfAborted();
  return plays.map(({ host, packages, job }) => ({
    host: host.name,
    changed: changed.has(host) || packages.length > 0,
    installed: packages,
    ports: [...job.sshRules, ...job.rules],
    closed: outcomes.get(host)?.closed ?? [],
    docker: outcomes.get(host)?.docker ?? null,
  }));
}

async function probeHosts(session: Session): Promise<Map<string, Probe>> {
  const { hosts } = session.fleet;
  const probes = new Map(hosts.map((host) => [host.name, new Map<string, string>()]));
  const run = async (): Promise<void> => {
    const { failures } = await onEachHost(hosts, (host) =>
      runOn(session, host, shellLine(["sh", "-c", PROBE]), {
        onValue(line) {
          const [name = "", ...value] = line.split("=");
          probes.get(host.name)?.set(name, value.join("="));
        },
      }),
    );
    throwHostFailures(failures.values(), "Nothing was changed.");
  };
  await session.context.reporter.track([{ title: `Reaching ${plural(hosts.length, "host")}`, run }]);
  return probes;
}
