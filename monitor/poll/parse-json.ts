import type { Block, ChainView, Checkpoint } from "../chain.ts";
import type { Answer } from "./http.ts";

/** An answer that cannot be used. The message says what is wrong with it. */
export class MalformedAnswer extends Error {}

const ROOT = /^0x[0-9a-f]{64}$/i;

function field(value: unknown, name: string): unknown {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>)[name] : undefined;
}

/** The start of a body, safe to print on one line. */
export function excerpt(body: Buffer): string {
  return `"${printable(body.toString("latin1", 0, 60))}${body.length > 60 ? "…" : ""}"`;
}

/** One line of ASCII, short enough for a header. */
export function printable(text: string): string {
  return text
    .slice(0, 1000)
    .replaceAll(/[^ -~]+/g, " ")
    .trim();
}

function parse(body: Buffer): unknown {
  try {
    return JSON.parse(body.toString());
  } catch {
    throw new MalformedAnswer(`it is not JSON: ${excerpt(body)}`);
  }
}

function slotOf(value: unknown, what: string): number {
  const slot = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  if (typeof slot === "number" && Number.isSafeInteger(slot) && slot >= 0) return slot;
  throw new MalformedAnswer(`${what} is not a whole number`);
}

/** Older builds wrap a root in an object, and one client writes upper-case digits. */
function rootOf(value: unknown, what: string): string {
  const root = field(value, "root") ?? value;
  if (typeof root === "string" && ROOT.test(root)) return root.toLowerCase();
  throw new MalformedAnswer(`${what} is not a root`);
}

function checkpointOf(value: unknown, what: string): Checkpoint {
  return { slot: slotOf(field(value, "slot"), `${what}.slot`), root: rootOf(value, `${what}.root`) };
}

export function parseCheckpoint(body: Buffer): Checkpoint {
  return checkpointOf(parse(body), "the checkpoint");
}

export function parseForkChoice(body: Buffer): ChainView {
  const json = parse(body);
  const nodes = field(json, "nodes");
  if (!Array.isArray(nodes)) throw new MalformedAnswer(`it has no list of nodes: ${excerpt(body)}`);
  const blocks = nodes.map(
    (node): Block => ({
      root: rootOf(node, "a block's root"),
      slot: slotOf(field(node, "slot"), "a block's slot"),
      parent: rootOf(field(node, "parent_root"), "a block's parent_root"),
    }),
  );
  const justified = checkpointOf(field(json, "justified"), "justified");
  const finalized = checkpointOf(field(json, "finalized"), "finalized");
  const find = (root: string): Checkpoint | undefined =>
    blocks.find((block) => block.root === root) ?? [justified, finalized].find((point) => point.root === root);
  const head = find(rootOf(field(json, "head"), "head"));
  if (!head) throw new MalformedAnswer("its head is not among its blocks");
  if (finalized.slot > head.slot) throw new MalformedAnswer("its finalized slot is after its head");
  const safe = field(field(json, "safe_target"), "root") ?? field(json, "safe_target");
  const count = field(json, "validator_count");
  return {
    head: { slot: head.slot, root: head.root },
    justified,
    finalized,
    safeSlot: typeof safe === "string" ? find(safe.toLowerCase())?.slot : undefined,
    blocks,
    validatorCount: count ? slotOf(count, "validator_count") : undefined,
  };
}

/** The three JSON forms that leanpoint documents for an upstream. */
export function parseSlotPair(body: Buffer): ChainView {
  const json = parse(body);
  const data = field(json, "data") ?? json;
  const point = (name: string): Checkpoint => ({
    slot: slotOf(field(data, `${name}_slot`) ?? field(field(data, name), "slot"), `the ${name} slot`),
    root: null,
  });
  return { justified: point("justified"), finalized: point("finalized"), blocks: [] };
}

/** `undefined` for a failed request or a malformed answer. */
export function tryParse<T>(answer: Answer | undefined, parse: (body: Buffer) => T): T | undefined {
  try {
    return answer?.status === 200 ? parse(answer.body) : undefined;
  } catch (error) {
    if (error instanceof MalformedAnswer) return undefined;
    throw error;
  }
}
