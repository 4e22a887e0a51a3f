import { once } from "node:events";
import { createServer } from "node:http";
import { leanTypes } from "../../genesis/chain/ssz-types.ts";

const hex = (bytes) => `0x${Buffer.from(bytes).toString("hex")}`;

/** A made-up root, with letters in it so that its case matters. */
export const rootAt = (slot, branch = "a") =>
  `0x${branch.repeat(2)}${slot.toString(16).padStart(6, "0")}`.padEnd(66, "f");

/**
 * A fork choice with a block in every slot but those of `skip`. The blocks from `forkAt` on are of another `branch`,
 * and `roots` gives real roots by slot.
 */
export function forkChoice({ head, justified = head - 2, finalized = head - 3, safe = justified, ...shape }) {
  const { skip = [], forkAt = Number.POSITIVE_INFINITY, branch = "b", roots = {}, validators = 4 } = shape;
  const root = (slot) => roots[slot] ?? rootAt(slot, slot >= forkAt ? branch : "a");
  const point = (slot) => ({ slot: Math.max(0, slot), root: root(Math.max(0, slot)) });
  const nodes = [];
  for (let slot = Math.max(0, finalized); slot <= head; slot++) {
    let parent = slot - 1;
    while (skip.includes(parent)) parent--;
    const parent_root = parent < 0 ? `0x${"0".repeat(64)}` : root(parent);
    if (!skip.includes(slot)) nodes.push({ ...point(slot), parent_root, proposer_index: slot % validators, weight: 0 });
  }
  const checkpoints = { justified: point(justified), finalized: point(finalized) };
  return { nodes, head: root(head), ...checkpoints, safe_target: point(safe).root, validator_count: validators };
}

/** A real SSZ state and signed block that belong together. */
export function finalizedPair({ genesisTime, slot, validators = 4, keyForm = "dual", keyBytes = 52, history = [] }) {
  const { State, Validator, SignedBlock, Block, BlockBody } = leanTypes(keyForm, keyBytes);
  const signed = SignedBlock.defaultValue();
  const state = { ...State.defaultValue(), config: { genesisTime }, slot };
  state.validators = Array.from({ length: validators }, (_, index) => ({ ...Validator.defaultValue(), index }));
  state.historicalBlockHashes = history.map((root) => Buffer.from(root.slice(2), "hex"));
  Object.assign(state.latestBlockHeader, { slot, bodyRoot: BlockBody.hashTreeRoot(signed.block.body) });
  Object.assign(signed.block, { slot, stateRoot: State.hashTreeRoot(state) });
  return {
    state: Buffer.from(State.serialize(state)),
    block: Buffer.from(SignedBlock.serialize(signed)),
    root: hex(Block.hashTreeRoot(signed.block)),
  };
}

export const gauges = (values) =>
  Object.entries(values)
    .map(([name, value]) => `lean_${name} ${value}\n`)
    .join("");

/**
 * A server on loopback. A route is JSON, text, bytes, an HTTP status, or a function that gives one of them or
 * answers by itself. A frozen node takes connections and says nothing.
 */
export async function fakeNode(routes = {}) {
  const node = { routes, isFrozen: false, requests: [] };
  const server = createServer(async (request, response) => {
    node.requests?.push(request.url);
    if (node.isFrozen) return;
    const route = node.routes[request.url.replace("/lean/v0/", "")] ?? 404;
    const body = typeof route === "function" ? await route(request, response) : route;
    if (typeof body === "number") response.writeHead(body).end();
    else if (body !== undefined)
      response.end(typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  return Object.assign(node, {
    url: `http://127.0.0.1:${port}`,
    dropConnections: () => server.closeAllConnections(),
    reopen: () => once(server.listen(port, "127.0.0.1"), "listening"),
    close() {
      server.close();
      server.closeAllConnections();
    },
  });
}

/** Nodes `sim_0`… with a validator each, of which the first aggregates. */
export function networkOf(servers, { genesisTime, secondsPerSlot, committeeCount = 1, client = () => "sim" }) {
  const subnets = Array.from({ length: committeeCount }, (_, subnet) => subnet);
  return {
    name: "test-devnet",
    genesisTime,
    genesisRoot: rootAt(0),
    secondsPerSlot,
    validatorCount: servers.length,
    committeeCount,
    activeEpoch: 18,
    nodes: servers.map(({ url }, index) => ({
      name: `${client(index)}_${index}`,
      client: client(index),
      apiUrl: url,
      metricsUrl: url,
      api: {},
      validators: [index],
      subnet: index % committeeCount,
      isAggregator: index < committeeCount,
      aggregatedSubnets: subnets.filter((subnet) => subnet === index),
      lifecycle: "running",
      startedAt: Math.min(Date.now(), genesisTime * 1000),
    })),
  };
}
