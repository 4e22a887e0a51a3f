// Checks across fields and rows. They read the file itself, so that they also run when some values are wrong.

import type * as z from "zod/mini";
import { sum } from "../../base/collections.ts";
import { closestMatch } from "../../base/suggest.ts";
import { suggestGeneralCommand } from "../../base/suggest-command.ts";
import { MAX_NODES, MAX_VALIDATORS } from "../limits.ts";
import { formatPath, type Path, type Problems } from "../yaml/problems.ts";
import { childOf, isEmpty, toData, type YamlValue } from "../yaml/tree.ts";
import { checkClashes, type RowIdentity } from "./clashes.ts";
import { enrSchema, rowSchema } from "./schema.ts";
import { hostName, port } from "./values.ts";

export function checkRows(root: YamlValue, problems: Problems): void {
  const list = childOf(root, "validators");
  if (list?.kind !== "list") return;
  for (const [index, row] of list.items.entries()) {
    checkEnrFields(childOf(row, "enrFields"), ["validators", index, "enrFields"], problems);
    if (childOf(row, "enr") && !childOf(row, "privkey")) {
      problems.warn(
        ["validators", index, "enr"],
        "A node cannot start from its enr alone: it needs privkey and enrFields too.",
      );
    }
  }
  const counts = list.items.map((row) => fieldIfValid(rowSchema.shape.count, row, "count") ?? 1);
  checkTotals(counts.length, sum(counts), problems);
  checkClashes(list.items.map(identityOf), problems);
}

export function checkTotals(nodes: number, validators: number, problems: Problems, cause = "The file has"): void {
  const fail = (message: string): void => problems.error(["validators"], message);
  if (nodes === 0) fail(`There are no nodes. Add a row; ${suggestGeneralCommand("init")} writes an example.`);
  else if (validators === 0) fail("There are no validators. Give a node a count of 1 or more.");
  else if (validators > MAX_VALIDATORS) {
    fail(`${cause} ${validators} validators, and the spec's limit is ${MAX_VALIDATORS}. Use fewer.`);
  } else if (nodes > MAX_NODES) fail(`${cause} ${nodes} nodes, and the limit is ${MAX_NODES}. Use fewer.`);
}

function checkEnrFields(enr: YamlValue | undefined, path: Path, problems: Problems): void {
  if (enr?.kind !== "map") return;
  let hasAddress = false;
  for (const [name, value] of enr.fields) {
    const isKnown = Object.hasOwn(enrSchema.shape, name);
    const meant = isKnown ? name : closestMatch(name, Object.keys(enrSchema.shape));
    if ((meant === "ip" || meant === "ip6") && !isEmpty(value)) hasAddress = true;
    const problem = isKnown ? undefined : customFieldProblem(name, value);
    if (problem) problems.error([...path, name], `${formatPath([...path, name])} ${problem}`);
  }
  if (!hasAddress) {
    const state = enr.fields.has("ip") ? "empty" : "missing";
    problems.error([...path, "ip"], `${formatPath(path)}.ip is ${state}. Give the node's address, such as 127.0.0.1.`);
  }
}

function customFieldProblem(name: string, value: YamlValue): string | undefined {
  if (name === "secp256k1") return "is made from privkey. Remove it.";
  if (value.kind !== "text") return "cannot go into a node record. Give text or a number.";
  const isBadHex = value.text.startsWith("0x") && !/^0x([\da-fA-F]{2})*$/.test(value.text);
  return isBadHex ? "starts with 0x but is not bytes. Give an even number of hex digits." : undefined;
}

function fieldIfValid<T>(schema: z.ZodMiniType<T>, parent: YamlValue | undefined, name: string): T | undefined {
  const value = childOf(parent, name);
  return value && !isEmpty(value) ? schema.safeParse(toData(value)).data : undefined;
}

function identityOf(row: YamlValue, index: number): RowIdentity {
  const { shape } = rowSchema;
  const [enr, ssh] = [childOf(row, "enrFields"), childOf(row, "ssh")];
  return {
    index,
    name: fieldIfValid(shape.name, row, "name"),
    privkey: fieldIfValid(shape.privkey, row, "privkey"),
    enrFields: {
      ip: fieldIfValid(enrSchema.shape.ip, enr, "ip"),
      ip6: fieldIfValid(enrSchema.shape.ip6, enr, "ip6"),
      quic: fieldIfValid(enrSchema.shape.quic, enr, "quic"),
    },
    metricsPort: fieldIfValid(shape.metricsPort, row, "metricsPort"),
    apiPort: fieldIfValid(shape.apiPort, row, "apiPort"),
    httpPort: fieldIfValid(shape.httpPort, row, "httpPort"),
    ssh: { host: fieldIfValid(hostName, ssh, "host"), port: fieldIfValid(port, ssh, "port") },
  };
}
