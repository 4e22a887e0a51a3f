import { readdirSync } from "node:fs";
import { createInterface } from "node:readline";
import { suggestPrepareCommand } from "../../base/suggest-command.ts";
import type { Context } from "../context.ts";
import { credentialsFor } from "./credentials.ts";
import { type Engine, engineMessage } from "./engine.ts";
import { parseReference } from "./reference.ts";

const LOOKUP_TIMEOUT_MS = 5000;

type Progress = (detail: string) => void;

interface EngineEvent {
  readonly id?: string;
  readonly status?: string;
  readonly progressDetail?: { readonly current?: number; readonly total?: number };
  readonly error?: string;
  readonly errorDetail?: { readonly message?: string };
}

/** The engine answers 200 before it starts, so a failure arrives as one of the stream's events. */
async function readEvents(stream: NodeJS.ReadableStream, onEvent: (event: EngineEvent) => void): Promise<void> {
  for await (const line of createInterface({ input: stream, crlfDelay: Number.POSITIVE_INFINITY })) {
    const event: EngineEvent = line.trim() ? JSON.parse(line) : {};
    const failure = event.errorDetail?.message ?? event.error;
    if (failure) throw new Error(failure);
    onEvent(event);
  }
}

function reportDownload(progress: Progress): (event: EngineEvent) => void {
  const layers = new Map<string, { current: number; total: number }>();
  const megabytes = (field: "current" | "total"): string =>
    ([...layers.values()].reduce((sum, layer) => sum + layer[field], 0) / 1e6).toFixed(0);
  return ({ id = "", status, progressDetail: { current = 0, total = 0 } = {} }) => {
    const known = layers.get(id);
    if (status === "Downloading") layers.set(id, { current, total: Math.max(current, total) });
    else if (status === "Download complete" && known) known.current = known.total;
    if (layers.size > 0)
      progress(`${megabytes("current")} of ${megabytes("total")} MB${status === "Extracting" ? ", unpacking" : ""}`);
  };
}

export async function pullImage(
  engine: Engine,
  image: string,
  platform: string | undefined,
  context: Context,
  progress: Progress,
): Promise<void> {
  const { registry, repository, version } = parseReference(image);
  const credentials = await credentialsFor(registry, context.variables);
  // Without a tag the engine would pull every tag of the repository.
  const request = { fromImage: repository, tag: version, ...(platform && { platform }), abortSignal: context.signal };
  await readEvents(await engine.docker.createImage(credentials ?? {}, request), reportDownload(progress));
}

/** Asks the image's registry, through the engine, and downloads nothing. Any failure counts as "no". */
export async function registryHas(engine: Engine, image: string, { variables, signal }: Context): Promise<boolean> {
  const authconfig = await credentialsFor(parseReference(image).registry, variables);
  const abortSignal = AbortSignal.any([AbortSignal.timeout(LOOKUP_TIMEOUT_MS), ...(signal ? [signal] : [])]);
  const request = {
    path: `/distribution/${image}/json`,
    method: "GET",
    statusCodes: { 200: true },
    authconfig,
    abortSignal,
  };
  return new Promise((resolve) => engine.docker.modem.dial(request, (error) => resolve(!error)));
}

export async function buildImage(
  engine: Engine,
  image: string,
  folder: string,
  context: Context,
  progress: Progress,
): Promise<void> {
  const files = { context: folder, src: readdirSync(folder) };
  const stream = await engine.docker.buildImage(files, { t: image, forcerm: true, abortSignal: context.signal });
  await readEvents(stream, reportDownload(progress));
}

export const TRANSIENT_FAILURE = /unexpected EOF|connection reset|TLS handshake timeout|\b50[0234] /i;

/** Whether a second try may succeed. After "access denied" or a rate limit it will not. */
export function isTransient(error: unknown): boolean {
  return TRANSIENT_FAILURE.test(engineMessage(error));
}

export function explainPullFailure(image: string, error: unknown): string {
  const cause = engineMessage(error).replace(/\.$/, "");
  const login = `docker login ${parseReference(image).registry}`;
  // Only a remote host pulls with the docker command.
  if (/no such file.*'docker'/i.test(cause))
    return `the docker command is missing there. ${suggestPrepareCommand()} installs it`;
  if (/toomanyrequests|rate limit/i.test(cause))
    return `${cause}. Wait, raise the limit with \`${login}\`, or use --pull missing`;
  if (/unauthorized|denied|no basic auth|authentication required/i.test(cause))
    return `${cause}. Check the name, or run \`${login}\``;
  return cause;
}
