import { createHash } from "node:crypto";
import { posix } from "node:path";
import { nodeKeyFile } from "../../../../config/file-names.ts";
import { containerConfig } from "../../../docker/container-config.ts";
import type { KnownImage } from "../../../docker/pull-policy.ts";
import { isContainer, namesOf, type ServiceSpec } from "../../../plan/service.ts";
import { stopSecondsOf } from "../../shared/killed-nodes.ts";
import { remoteHealRules } from "../control.ts";
import { REMOTE_LABELS } from "../hosts/host-facts.ts";
import { changesOn, ownNamesOn } from "./changes.ts";
import type { Deploy, Target } from "./deploy.ts";
import { specsOf } from "./deploy.ts";
import { portName } from "./preflight.ts";
import type { ShippedFile } from "./shipment.ts";
import { renderUnit, unitNameOf } from "./unit.ts";

/** The names that a deploy gives such files. Any other file on the host is somebody else's. */
const SHIPPED_KEY_OR_BINARY =
  /^bin\/[\da-f]{12}\/|^genesis\/hash-sig-keys\/validator_\d+_(\w+_key_)?[ps]k\.(ssz|json)$/;

export interface JobInput {
  readonly genesisRoot: string;
  readonly launchId: string;
  readonly files: readonly ShippedFile[];
  /** The wait between ending what runs and starting it again. */
  readonly rejoinSeconds: number;
  /** The nodes' specs without a checkpoint URL. That URL matters to one start only, and must not cause another. */
  readonly withoutCheckpointUrl: readonly ServiceSpec[];
}

/** What the role's converge.py reports. */
export interface Converged {
  readonly started: readonly string[];
  readonly removed: readonly string[];
  readonly written: readonly string[];
  /** The services that did not end in time. */
  readonly killed: readonly string[];
  /** Why a service did not start, by its name. */
  readonly refused: Readonly<Record<string, string>>;
  readonly images: Readonly<Record<string, KnownImage>>;
}

/** The input of the role's converge.py. */
export function convergeJob(deploy: Deploy, target: Target, input: JobInput): object {
  const { remove, wipe, untouched } = changesOn(deploy, target);
  const isWanted = (path: string): boolean => input.files.some((file) => file.path === path);
  const unneededNodeKeys = ownNamesOn(deploy, target)
    .filter((name) => !namesOf(untouched).includes(name))
    .map((name) => posix.join("genesis", nodeKeyFile(name)));
  // We do not know which keys and binaries the untouched nodes use, so those files stay while any such node is left.
  const isUnneeded = (path: string): boolean =>
    (untouched.length === 0 && SHIPPED_KEY_OR_BINARY.test(path)) || unneededNodeKeys.includes(path);
  return {
    genesisRoot: input.genesisRoot,
    grace: stopSecondsOf(deploy.session.context),
    rejoinSeconds: input.rejoinSeconds,
    heal: deploy.resolved.genesis ? undefined : remoteHealRules(deploy.session.fleet),
    remove,
    wipe,
    discard: Object.keys(target.facts.files).filter((path) => !isWanted(path) && isUnneeded(path)),
    files: input.files,
    services: specsOf(target).map((spec) => serviceJob(deploy, spec, input)),
  };
}

function serviceJob(deploy: Deploy, spec: ServiceSpec, input: JobInput): object {
  const { name, role, dataDir, files, links = {} } = spec;
  const withoutCheckpointUrl = input.withoutCheckpointUrl.find((other) => other.name === name) ?? spec;
  const identity = JSON.stringify([
    startRequest(deploy, withoutCheckpointUrl, { ...input, launchId: "" }, ""),
    withoutCheckpointUrl.files,
    links,
  ]);
  const fingerprint = createHash("sha256").update(identity).digest("hex").slice(0, 16);
  const isForced = role === "node" && Boolean(deploy.options.isRestart);
  return {
    name,
    role,
    dataDir,
    files,
    links,
    fingerprint,
    isForced,
    ...startRequest(deploy, spec, input, fingerprint),
  };
}

function startRequest({ session, resolved }: Deploy, spec: ServiceSpec, input: JobInput, fingerprint: string): object {
  const { root } = session.fleet;
  const { genesisRoot, launchId } = input;
  const labels = {
    [REMOTE_LABELS.network]: root,
    [REMOTE_LABELS.node]: spec.name,
    [REMOTE_LABELS.genesis]: genesisRoot,
    [REMOTE_LABELS.launch]: launchId,
    [REMOTE_LABELS.name]: resolved.settings.name,
    [REMOTE_LABELS.role]: spec.role,
    [REMOTE_LABELS.ports]: spec.ports.map(portName).join(","),
    [REMOTE_LABELS.fingerprint]: fingerprint,
  };
  if (isContainer(spec)) {
    const config = containerConfig(spec, { networkDir: root, genesisRoot, launchId, restarts: true });
    const query = { name: spec.containerName, platform: spec.program.options.platform };
    return { container: { query, config: { ...config, Labels: { ...config.Labels, ...labels } } } };
  }
  const binary = input.files.find(({ path, readers }) => path.startsWith("bin/") && readers.includes(spec.name));
  return { unit: { name: unitNameOf(spec), labels, text: renderUnit(spec, posix.join(root, binary?.path ?? "")) } };
}
