import { closeSync, openSync, readSync } from "node:fs";
import { type ErrorCode, SpinNodeError } from "../../../../base/errors.ts";
import { suggestCommand, suggestPrepareCommand } from "../../../../base/suggest-command.ts";
import type { Context } from "../../../context.ts";
import { refuseNodesOnOldGenesis } from "../../../genesis/generate.ts";
import { type BinarySpec, isBinary, isContainer, namesOf, type ServiceSpec } from "../../../plan/service.ts";
import { architectureOf, type HostFacts, otherNetworkOn, REMOTE_LABELS } from "../hosts/host-facts.ts";
import { checkOtherChain } from "../other-chain.ts";
import { changesOn } from "./changes.ts";
import type { Deploy, Target } from "./deploy.ts";
import { NOTHING_TOUCHED, specsOf } from "./deploy.ts";
import { localBinaryOf } from "./shipment.ts";
import { unitNameOf } from "./unit.ts";

type Problem = readonly [ErrorCode, string];

const ELF_MACHINES = { amd64: 62, arm64: 183 } as const;

export const portName = ({ port, protocol }: ServiceSpec["ports"][number]): string => `${port}/${protocol}`;

/** Throws every problem that keeps a node from starting, on all hosts. A sidecar with a problem is only left out. */
export function checkTargets(deploy: Deploy, targets: readonly Target[]): Target[] {
  const problems = targets.flatMap((target) => {
    const ofFolder = folderProblems(deploy, target);
    const found =
      ofFolder.length > 0 ? ofFolder : target.plan.flatMap(({ spec }) => serviceProblems(deploy, target, spec));
    return found.map(([code, text]): Problem => [code, `${target.host.name}: ${text}`]);
  });
  const [first] = problems;
  if (first)
    throw new SpinNodeError(first[0], [...new Set(problems.map(([, text]) => text)), NOTHING_TOUCHED].join("\n"));
  checkOtherChain(deploy, targets);
  refuseNodesOnOldGenesis(targets.flatMap((target) => changesOn(deploy, target).onOldGenesis));

  return targets.map((target) => ({
    ...target,
    sidecars: target.sidecars.filter(({ spec, title }) => {
      const [problem] = serviceProblems(deploy, target, spec);
      if (problem) deploy.session.context.reporter.warn(`${title} is left out on ${target.host.name}: ${problem[1]}`);
      return !problem;
    }),
  }));
}

function folderProblems({ session, resolved, earlier }: Deploy, { facts }: Target): Problem[] {
  const { root } = session.fleet;
  const other = otherNetworkOn(facts, [resolved.settings.name, earlier?.chain.name]);
  if (other) {
    const fix = `Stop it with ${suggestCommand("--stop", "--network", other)}, or pass --prefix NAME to run this one beside it.`;
    return [["name-taken", `${root} belongs to the network "${other}". ${fix}`]];
  }
  // A deploy closes the folder to other users, and deletes the keys in it that are not the host's own.
  const isOurs =
    facts.entries.length === 0 || facts.entries.some((name) => ["genesis", "data", ".parcel"].includes(name));
  const isNetworkFolder = ".spin-node" in facts.stamps;
  if (isNetworkFolder || (resolved.settings.remoteDir && !isOurs)) {
    return [["name-taken", `${root} holds files that no deploy put there. Give --remote-dir a folder of its own.`]];
  }
  return [];
}

function serviceProblems(deploy: Deploy, target: Target, spec: ServiceSpec): Problem[] {
  const { facts } = target;
  if (isContainer(spec) && !facts.docker) {
    return [["engine-unavailable", `no Docker engine answers. ${suggestPrepareCommand()} installs and starts one.`]];
  }
  const owner = isBinary(spec) ? facts.units[unitNameOf(spec)] : facts.docker?.owners[spec.containerName];
  if (owner !== undefined && owner !== deploy.session.fleet.root) {
    const cause = owner
      ? `the name ${spec.containerName} is taken by the network in ${owner}.`
      : `a container named ${spec.containerName} exists, and spin-node did not start it (\`docker rm -f ${spec.containerName}\` there removes it).`;
    return [["name-taken", `${cause} Pass --prefix NAME to run beside it.`]];
  }
  const replaced = [...namesOf(specsOf(target)), ...changesOn(deploy, target).remove];
  const ours = facts.services.filter(({ name, lifecycle }) => replaced.includes(name) && lifecycle !== "exited");
  const freed = ours.flatMap(({ labels }) => labels[REMOTE_LABELS.ports]?.split(",") ?? []);
  const busy = spec.ports.filter((port) => facts.ports.includes(portName(port)) && !freed.includes(portName(port)));
  return [
    ...(isBinary(spec) ? binaryProblems(deploy.session.context, facts, spec) : []),
    ...busy.map(
      (port): Problem => [
        "port-busy",
        `port ${portName(port)} (${port.role} of ${spec.name}) is in use; \`ss -tulpn\` there says by what.`,
      ],
    ),
  ];
}

function binaryProblems(context: Context, facts: HostFacts, spec: BinarySpec): Problem[] {
  const file = localBinaryOf(context, spec);
  if (!facts.hasSystemd) {
    return [
      ["node-failed", `${spec.name} is a binary, which needs systemd, and this host runs none. Use --mode docker.`],
    ];
  }
  if (!file) {
    const fix = `Name another with --binary ${spec.client}=PATH.`;
    return [
      [
        "binary-missing",
        `${spec.name}'s binary ${spec.program.command} is missing or not executable on this machine. ${fix}`,
      ],
    ];
  }
  const head = Buffer.alloc(20);
  const descriptor = openSync(file, "r");
  readSync(descriptor, head);
  closeSync(descriptor);
  const architecture = architectureOf(facts);
  const fits =
    head.toString("latin1", 0, 4) === "\x7fELF"
      ? head.readUInt16LE(18) === ELF_MACHINES[architecture]
      : head.toString("latin1", 0, 2) === "#!";
  return fits
    ? []
    : [
        [
          "binary-missing",
          `${file} is not a program for Linux on ${architecture}. Build ${spec.name}'s binary for that.`,
        ],
      ];
}
