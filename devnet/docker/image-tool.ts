import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import type Docker from "dockerode";
import { isAlive, thisProcess } from "../../base/processes/process-identity.ts";
import { toolFailure } from "../../genesis/tools/binary-tool.ts";
import type { Tool, ToolJob } from "../../genesis/tools/tool.ts";
import { LABELS } from "./container-config.ts";
import { type Container, createContainer, listContainers, removeContainer } from "./containers.ts";
import { type Engine, engineFailure, engineMessage, statusOf } from "./engine.ts";
import { followOutput } from "./output.ts";

const MOUNT_POINT = "/genesis";
const LAUNCH_PREFIX = "tool:";

/** Runs an image once with one folder mounted and no network. `overrides` may change its user, entry point or platform. */
export function imageTool(
  engine: Engine,
  image: string,
  networkDir: string,
  overrides: Docker.ContainerCreateOptions = {},
): Tool {
  const run = async (job: ToolJob): Promise<void> => {
    const leftovers = (await listContainers(engine, networkDir)).filter(isAbandonedTool);
    await Promise.all(leftovers.map(({ id }) => removeContainer(engine, id)));
    const { pid, startTime } = thisProcess();
    const args = job.args(MOUNT_POINT);
    const config: Docker.ContainerCreateOptions = {
      Image: image,
      Cmd: args,
      User: await ownUser(engine),
      Labels: { [LABELS.network]: networkDir, [LABELS.launch]: `${LAUNCH_PREFIX}${pid}:${startTime}` },
      // Setting up a network takes the engine longer than most tools run.
      NetworkDisabled: true,
      HostConfig: { NetworkMode: "none", Mounts: [{ Type: "bind", Source: job.workDir, Target: MOUNT_POINT }] },
      ...overrides,
    };
    const output: string[] = [];
    const status = await runOnce(engine, config, job, output).catch((error) => {
      job.signal?.throwIfAborted();
      if (statusOf(error) === undefined) throw engineFailure(error);
      output.push(engineMessage(error));
      return "a failure to start";
    });
    if (status !== 0) throw toolFailure([image, ...args], status, output);
  };
  return { name: image, run };
}

/** A tool's container that was left behind because spin-node was killed. */
export function isAbandonedTool({ launchId }: Container): boolean {
  if (!launchId?.startsWith(LAUNCH_PREFIX)) return false;
  const [pid, startTime = ""] = launchId.slice(LAUNCH_PREFIX.length).split(":");
  return !isAlive({ pid: Number(pid), startTime });
}

async function runOnce(
  engine: Engine,
  { platform, ...config }: Docker.ContainerCreateOptions,
  job: ToolJob,
  output: string[],
): Promise<number> {
  const container = await createContainer(engine, config, { platform });
  const sink = new PassThrough();
  const lines = createInterface({ input: sink }).on("line", (line) => output.push(line));
  try {
    await container.start();
    await followOutput(engine, container.id, { stdout: sink, stderr: sink }, 0, job.signal);
    await new Promise((resolve) => lines.once("close", resolve) && sink.end());
    return (await container.wait({ abortSignal: job.signal })).StatusCode;
  } finally {
    await removeContainer(engine, container.id);
  }
}

/** The container user whose new files will belong to our user. On a rootless engine that is root. */
async function ownUser(engine: Engine): Promise<string> {
  const { SecurityOptions: options } = (await engine.docker.info()) as { SecurityOptions?: string[] };
  return options?.some((option) => option.includes("rootless")) ? "0:0" : `${process.getuid?.()}:${process.getgid?.()}`;
}
