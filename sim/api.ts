import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { text } from "node:stream/consumers";
import { ALLOWED_HOSTS_VARIABLE, hostRefusal } from "../base/host-guard.ts";
import type { Checkpoint } from "../genesis/chain/ssz-types.ts";
import { cannotListen } from "./cannot-listen.ts";
import type { ForkChoice } from "./consensus/fork-choice.ts";
import { Block, hex } from "./consensus/rules.ts";
import type { Flags } from "./flags.ts";
import { createMetrics } from "./metrics.ts";
import type { SimNode } from "./node.ts";

interface Answer {
  readonly status: number;
  readonly type: string;
  readonly body: string | Uint8Array;
}

/** By method and path. */
type Routes = Record<string, (request: IncomingMessage) => Answer | Promise<Answer>>;

const json = (value: unknown, status = 200): Answer => ({
  status,
  type: "application/json",
  body: JSON.stringify(value),
});
const ssz = (body: Uint8Array): Answer => ({ status: 200, type: "application/octet-stream", body });
const rootJson = (root: Uint8Array): string => `0x${hex(root)}`;
const checkpointJson = ({ slot, root }: Checkpoint): object => ({ slot, root: rootJson(root) });

function forkChoice(chain: ForkChoice): Answer {
  const weights = chain.weights();
  return json({
    nodes: chain.tree.all().map((block) => ({
      ...checkpointJson(block),
      parent_root: rootJson(block.parentRoot),
      proposer_index: block.proposerIndex,
      weight: weights.get(block) ?? 0,
    })),
    head: rootJson(chain.head.root),
    justified: checkpointJson(chain.justified),
    finalized: checkpointJson(chain.finalized),
    safe_target: rootJson(chain.safeTarget.root),
    validator_count: chain.validatorCount,
  });
}

/** The signatures are empty. */
function finalizedBlock({ finalized: { bytes }, tree: { types } }: ForkChoice): Answer {
  if (!bytes) return json({ error: "the checkpoint source did not give the finalized block" }, 404);
  return ssz(types.SignedBlock.serialize({ ...types.SignedBlock.defaultValue(), block: Block.deserialize(bytes) }));
}

async function setAggregator(node: SimNode, request: IncomingMessage): Promise<Answer> {
  const enabled: unknown = await text(request)
    .then((body) => JSON.parse(body).enabled)
    .catch(() => undefined);
  if (typeof enabled !== "boolean") return json({ error: 'the body must be {"enabled": true or false}' }, 400);
  const previous = node.isAggregator;
  node.isAggregator = enabled;
  return json({ is_aggregator: enabled, previous });
}

async function listen(routes: Routes, address: string, port: number, flag: string): Promise<void> {
  const server = createServer(async (request, response) => {
    const method = request.method === "HEAD" ? "GET" : request.method;
    const route = routes[`${method} ${request.url?.split("?")[0]}`];
    const refusal = hostRefusal(server, request, process.env[ALLOWED_HOSTS_VARIABLE]);
    const { status, type, body } = refusal
      ? json({ error: refusal }, 403)
      : ((await route?.(request)) ?? json({ error: "no such route" }, 404));
    response.writeHead(status, { "content-type": type, "content-length": Buffer.byteLength(body) }).end(body);
  });
  await once(server.listen(port, address), "listening").catch((error) => {
    throw cannotListen(`TCP port ${port}`, flag, error);
  });
}

export async function serveApi(node: SimNode, flags: Flags, secondsPerSlot: number): Promise<void> {
  const { httpAddress, apiPort, metricsPort } = flags;
  const { chain } = node;
  const registry = createMetrics(node, flags, secondsPerSlot);
  const metrics: Routes = {
    "GET /metrics": async () => ({ status: 200, type: registry.contentType, body: await registry.metrics() }),
  };
  const api: Routes = {
    "GET /lean/v0/health": () => json({ status: "healthy", service: "lean-rpc-api" }),
    "GET /lean/v0/states/finalized": () => ssz(chain.tree.stateOf(chain.finalized).clone(true).serialize()),
    "GET /lean/v0/blocks/finalized": () => finalizedBlock(chain),
    "GET /lean/v0/checkpoints/justified": () => json(checkpointJson(chain.justified)),
    "GET /lean/v0/fork_choice": () => forkChoice(chain),
    "GET /lean/v0/admin/aggregator": () => json({ is_aggregator: node.isAggregator }),
    "POST /lean/v0/admin/aggregator": (request) => setAggregator(node, request),
  };
  if (metricsPort !== apiPort) await listen(metrics, httpAddress, metricsPort, "--metrics-port");
  await listen({ ...api, ...metrics }, httpAddress, apiPort, "--api-port");
}
