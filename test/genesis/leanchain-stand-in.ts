import { readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { loadNetwork } from "../../config/load.ts";
import { builtinLeanchain } from "../../genesis/tools/leanchain.ts";

const FLAGS = [
  "config",
  "mass-validators",
  ...["state", "json", "nodes", "validators", "config"].map((x) => `${x}-output`),
];

/** Takes the arguments of eth-beacon-genesis's `leanchain` command, and throws at any other. */
export async function leanchainStandIn([command, ...args]) {
  const { values } = parseArgs({ args, options: Object.fromEntries(FLAGS.map((flag) => [flag, { type: "string" }])) });
  if (command !== "leanchain") throw new Error(`unknown command ${command}`);
  const settings = readFileSync(values.config, "utf8");
  const leanchain = await builtinLeanchain(await loadNetwork(values["mass-validators"]));
  const { ssz, json } = await leanchain.at(Number(/GENESIS_TIME: (\d+)/.exec(settings)[1]));
  const outputs = { state: ssz, json, nodes: leanchain.nodes, validators: leanchain.validators, config: settings };
  for (const [name, content] of Object.entries(outputs)) writeFileSync(values[`${name}-output`], content);
}
