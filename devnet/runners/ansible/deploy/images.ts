import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { PullPolicy } from "../../../../config/choices.ts";
import { explainPullFailure, TRANSIENT_FAILURE } from "../../../docker/pull.ts";
import { choosePull, fallbackWarning, type KnownImage } from "../../../docker/pull-policy.ts";
import { parseReference } from "../../../docker/reference.ts";
import { isContainer, type ServiceSpec } from "../../../plan/service.ts";
import type { HostFacts } from "../hosts/host-facts.ts";

/** What one host must do about its images. */
export interface ImagePlan {
  /** For the role's images.py; absent when there is nothing to pull or build. */
  readonly job?: { readonly images: readonly { readonly image: string }[]; readonly passingFailure: string };
  readonly notes: readonly string[];
  /** From the causes of the failed pulls: the images that are not available, with the reason, and the warnings. */
  explainFailures(failures: Readonly<Record<string, string>>): { missing: Map<string, string>; warnings: string[] };
}

/** Each image once, however many of the host's services use it. */
export function planImages(specs: readonly ServiceSpec[], facts: HostFacts, policy?: PullPolicy): ImagePlan {
  const containers = specs.filter(isContainer);
  const programs = new Map(containers.map(({ program }) => [program.image, program]));
  const choices = [...programs.values()].map((program) => ({
    ...program,
    ...choosePull(program, findImage(facts, program.image), policy),
  }));
  const fetched = choices.filter((choice) => choice.action === "fetch");
  const images = fetched.map(({ image, options, buildContext, hasFallback }) => ({
    image,
    platform: options.platform,
    context: buildContext && filesOf(buildContext),
    isRequired: !hasFallback && containers.some(({ role, program }) => role === "node" && program.image === image),
  }));
  return {
    job: images.length > 0 ? { images, passingFailure: TRANSIENT_FAILURE.source } : undefined,
    notes: choices.flatMap((choice) => (choice.action === "use" && choice.note) || []),
    explainFailures(failures) {
      const missing = new Map(
        choices.flatMap((choice) => (choice.action === "refuse" ? [[choice.image, choice.cause]] : [])),
      );
      const warnings: string[] = [];
      for (const { image, hasFallback } of fetched.filter((choice) => choice.image in failures)) {
        const cause = explainPullFailure(image, failures[image]);
        if (hasFallback) warnings.push(fallbackWarning(image, cause));
        else missing.set(image, cause);
      }
      return { missing, warnings };
    },
  };
}

function findImage({ docker }: HostFacts, image: string): KnownImage | undefined {
  const fullName = (name: string): string => JSON.stringify(parseReference(name));
  return docker?.images.find(({ RepoTags, RepoDigests }) =>
    [...RepoTags, ...(RepoDigests ?? [])].some((name) => fullName(name) === fullName(image)),
  );
}

export function filesOf(folder: string): Record<string, string> {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path), "base64")]));
}
