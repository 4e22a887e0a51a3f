import { InvalidArgumentError, Option } from "commander";
import { SpinNodeError } from "../../base/errors.ts";
import { parseClients } from "../../config/nodes/client-list.ts";
import type { MatrixRequest } from "../../experiments/matrix/leg-runner.ts";
import type { Shard } from "../../experiments/matrix/legs.ts";
import type { LaunchFlags } from "./launch-options.ts";
import type { TrialFlags } from "./trial-options.ts";

export interface MatrixFlags extends TrialFlags, Pick<LaunchFlags, "image" | "binary"> {
  readonly clients: readonly string[];
  readonly against?: string;
  readonly shard?: Shard;
  readonly leg?: readonly string[];
  readonly simulate?: boolean;
  readonly stubProofs?: boolean;
  readonly dryRun?: boolean;
  readonly junit?: string;
}

export function againstOption(): Option {
  return new Option("--against <client>", "only the pairs with this client, and the solo legs");
}

export function shardOption(): Option {
  return new Option("--shard <I/N>", "run only the I-th of N shares of the legs").argParser((text): Shard => {
    const [, index = 0, count = 0] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).map(Number);
    if (index < 1 || index > count) throw new InvalidArgumentError("Give I/N with I from 1 to N, such as 2/4.");
    return { index, count };
  });
}

export function matrixRequest(flags: MatrixFlags): MatrixRequest {
  const { against, shard, leg: only, image: images, binary: binaries, simulate, dryRun } = flags;
  const clients = [...new Set([...flags.clients, ...(against ? [against] : [])])];
  const counted = clients.find((entry) => entry.includes(":"));
  if (counted) {
    throw new SpinNodeError("invalid-usage", {
      reason: `A leg always has three nodes, so "${counted}" cannot have a count.`,
      fix: "Give only the clients' names.",
    });
  }
  parseClients(clients);
  if (flags.stubProofs && !simulate) throw new SpinNodeError("invalid-usage", "--stub-proofs needs --simulate.");
  const flagsFor = (own: readonly string[]): string[] => flagsToRepeat(flags, own);
  return { clients, against, shard, only, images, binaries, simulate, stubsProofs: flags.stubProofs, dryRun, flagsFor };
}

function flagsToRepeat(flags: MatrixFlags, clients: readonly string[]): string[] {
  const ofClients = (programs: MatrixFlags["image"] = {}): string[] =>
    Object.entries(programs).flatMap(([client, program]) => (clients.includes(client) ? `${client}=${program}` : []));
  const values = {
    "--image": ofClients(flags.image),
    "--binary": ofClients(flags.binary),
    "--client-cmds": flags.clientCmds,
    "--profile": flags.profile,
    "--mode": flags.mode,
    "--pull": flags.pull,
    "--offset": flags.offset,
    "--timeout": flags.timeout,
    "--seconds-per-slot": flags.secondsPerSlot,
  };
  return [
    ...Object.entries(values).flatMap(([flag, value]) => [value ?? []].flat().flatMap((each) => [flag, String(each)])),
    ...(flags.dockerWithSudo ? ["--dockerWithSudo"] : []),
    ...(flags.simulate ? ["--simulate"] : []),
    ...(flags.stubProofs ? ["--stub-proofs"] : []),
  ];
}
