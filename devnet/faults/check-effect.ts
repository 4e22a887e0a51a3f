// A fault that did nothing must fail, or whoever relies on it draws the wrong conclusion.
import { Agent, get } from "node:http";
import { SpinNodeError } from "../../base/errors.ts";
import { pollUntil } from "../../base/poll.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { listed } from "../../base/wording.ts";
import type { Lifecycle } from "../../monitor/target.ts";
import type { Context } from "../context.ts";
import { observer } from "../lifecycle/observe.ts";
import { namesOf } from "../plan/service.ts";
import type { RecordedNode } from "../state/record-types.ts";

const STATE_TIMEOUT_MS = 5000;
const ANSWER_TIMEOUT_MS = 300;

/** Asks the machines for the nodes' state. A node that is meant to be paused or killed must also be silent. */
export async function checkEffect(context: Context, nodes: readonly RecordedNode[], wanted: Lifecycle): Promise<void> {
  const names = namesOf(nodes);
  const observe = observer(context, names);
  let wrong: string[] = [];
  const isReached = async (): Promise<boolean> => {
    const states = (await observe())?.states;
    wrong = names.flatMap((name) => {
      const lifecycle = states?.get(name)?.lifecycle ?? "not-started";
      return lifecycle === wanted ? [] : `${name} is ${lifecycle}`;
    });
    return wrong.length === 0;
  };
  if (!(await pollUntil(isReached, { everyMs: 100, timeoutMs: STATE_TIMEOUT_MS, signal: context.signal }))) {
    const fix = `See ${suggestCommand("logs", "--node", names.join())}.`;
    throw new SpinNodeError("node-failed", { reason: `That had no effect: ${listed(wrong)}, not ${wanted}.`, fix });
  }
  if (wanted === "running") return;
  const answers = await Promise.all(nodes.map(({ apiUrl }) => answersHttp(apiUrl)));
  const answering = nodes.filter((_, place) => answers[place]).map(({ name, apiUrl }) => `${name} (${apiUrl})`);
  if (answering.length === 0) return;
  throw new SpinNodeError("node-failed", {
    reason: `That had no effect: the process is ${wanted}, but the API of ${listed(answering)} still answers.`,
    fix: "If a script starts the client, end the script with `exec CLIENT …`, so that the signal reaches the client.",
  });
}

function answersHttp(origin: string): Promise<boolean> {
  return new Promise((resolve) => {
    // An agent of its own never goes through a proxy.
    const options = { agent: new Agent(), signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS) };
    get(`${origin}/lean/v0/health`, options, (response) => {
      response.destroy();
      resolve(true);
    }).on("error", () => resolve(false));
  });
}
