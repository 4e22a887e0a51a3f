// The monitor's end of templates/simulation/keeper.sh. Orders go over the simulated network, so they too are repeatable.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { pollUntil } from "../../../base/poll.ts";
import { shellLine } from "../../../base/wording.ts";
import { programName, type ServiceSpec } from "../../../devnet/plan/service.ts";
import { MONITOR } from "../job.ts";

interface Keeper {
  readonly socket: Socket;
  pid?: string;
  exitReason?: string;
}

const NOT_STARTED = "its simulated host could not start it";
const POLL_MS = 10;
const ANSWER_TIMEOUT_MS = 10_000;

export class Keepers {
  readonly #keepers = new Map<string, Keeper>();
  readonly #server = createServer({ noDelay: true }, (socket) => this.#accept(socket));

  async listen(): Promise<void> {
    await once(this.#server.listen({ port: MONITOR.port, host: MONITOR.address, backlog: 4096 }), "listening");
  }

  /** Waits until each of the nodes has been started. */
  async waitFor(names: readonly string[]): Promise<void> {
    const haveStarted = (): boolean => names.every((name) => this.#keepers.get(name)?.pid !== undefined);
    await pollUntil(haveStarted, { everyMs: POLL_MS, timeoutMs: ANSWER_TIMEOUT_MS });
    for (const keeper of names.map((name) => this.#keepers.get(name)))
      if (keeper && keeper.pid === undefined) keeper.exitReason ??= NOT_STARTED;
  }

  /** Undefined while the node runs. */
  exitReasonOf(name: string): string | undefined {
    const keeper = this.#keepers.get(name);
    return keeper ? keeper.exitReason : NOT_STARTED;
  }

  /** Returns whether the node has ended in time. */
  async end(name: string, signal: NodeJS.Signals, timeoutMs = ANSWER_TIMEOUT_MS): Promise<boolean> {
    const hasEnded = (): boolean => this.exitReasonOf(name) !== undefined;
    const keeper = this.#keepers.get(name);
    if (!hasEnded()) keeper?.socket.write(`signal ${signal} ${keeper.pid}\n`);
    return pollUntil(hasEnded, { everyMs: POLL_MS, timeoutMs });
  }

  /** For a node that has ended. It counts as running from this call on. */
  async restart(spec: ServiceSpec): Promise<void> {
    const keeper = this.#keepers.get(spec.name);
    if (!keeper) return;
    const variables = Object.entries(spec.env).map(([name, value]) => `${name}=${value}`);
    const commands = [
      ["cd", spec.cwd],
      ["export", ...variables],
      ["exec", programName(spec), ...spec.args],
    ];
    writeFileSync(join(spec.dataDir, ".restart.sh"), `${commands.map(shellLine).join("\n")}\n`, { mode: 0o600 });
    Object.assign(keeper, { pid: undefined, exitReason: undefined });
    keeper.socket.write("restart\n");
    await this.waitFor([spec.name]);
  }

  /** Ends every node and its keeper. With no process left, Shadow runs to its end at once. */
  async close(): Promise<void> {
    await Promise.all([...this.#keepers.keys()].map((name) => this.end(name, "SIGKILL")));
    for (const { socket } of this.#keepers.values()) socket.end();
    await once(this.#server.close(), "close");
  }

  #accept(socket: Socket): void {
    const keeper: Keeper = { socket };
    socket.on("close", () => {
      keeper.exitReason ??= "the script that ran it is gone";
    });
    createInterface({ input: socket })
      .on("error", () => {})
      .on("line", (line) => {
        const [word, value = ""] = line.split(" ");
        if (word === "name") this.#keepers.set(value, keeper);
        if (word === "started") keeper.pid = value;
        if (word === "ended") keeper.exitReason = `exit code ${value}`;
      });
  }
}
