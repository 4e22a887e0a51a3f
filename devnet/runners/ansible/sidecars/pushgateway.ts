import { messageOf } from "../../../../base/errors.ts";
import type { Network } from "../../../../config/network.ts";
import type { Context } from "../../../context.ts";
import type { RunRecord } from "../../../state/record-types.ts";
import { splitLogin } from "./observability-config.ts";

const METRIC = "lean_genesis_time";
const TIMEOUT_MS = 5000;

/** Under lean-quickstart's job name, where the shared dashboards look for it. A failure is a warning. */
export async function pushGenesisTime(context: Context, network: Network, chain: RunRecord["chain"]): Promise<void> {
  const gateway = context.variables.PUSHGATEWAY_URL || network.observability?.pushgateway;
  if (!gateway) return;
  try {
    const { url, login } = splitLogin(gateway);
    const target = new URL(url);
    target.pathname = `${target.pathname.replace(/\/$/, "")}/metrics/job/lean-quickstart/network/${encodeURIComponent(chain.name)}`;
    const response = await fetch(target, {
      method: "POST",
      body: `# TYPE ${METRIC} gauge\n${METRIC} ${chain.genesisTime}\n`,
      headers: login && {
        authorization: `Basic ${Buffer.from(`${login.username}:${login.password}`).toString("base64")}`,
      },
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    await response.body?.cancel();
    if (!response.ok) throw new Error(`it answered ${response.status}`);
  } catch (error) {
    context.reporter.warn(
      `The Pushgateway did not get the genesis time: ${messageOf((error as Error).cause ?? error)}.`,
    );
  }
}
