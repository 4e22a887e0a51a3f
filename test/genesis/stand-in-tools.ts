// The program inside the stand-in images. Each tool takes the real one's arguments and refuses any other.
import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { manifestText } from "./fixtures.ts";
import { leanchainStandIn } from "./leanchain-stand-in.ts";

const KEY_FLAGS = ["num-validators", "log-num-active-epochs", "output-dir", "export-format"];

/** Its keys are random bytes, which pass as a scheme that spin-node does not know. */
function hashSigStandIn([command, ...args]) {
  const { values } = parseArgs({
    args,
    options: Object.fromEntries(KEY_FLAGS.map((flag) => [flag, { type: "string" }])),
  });
  const isUsual =
    command === "generate" && values["export-format"] === "ssz" && values["log-num-active-epochs"] === "18";
  if (!isUsual) throw new Error(`unexpected arguments: ${command} ${args.join(" ")}`);
  const dir = values["output-dir"];
  mkdirSync(dir, { recursive: true });
  const makeKey = (index, role) => {
    const publicKey = randomBytes(52);
    writeFileSync(join(dir, `validator_${index}_${role}_key_pk.ssz`), publicKey);
    writeFileSync(join(dir, `validator_${index}_${role}_key_sk.ssz`), randomBytes(500));
    return publicKey.toString("hex");
  };
  const validators = Array.from({ length: Number(values["num-validators"]) }, (_, index) => ({
    attester: makeKey(index, "attester"),
    proposer: makeKey(index, "proposer"),
  }));
  writeFileSync(join(dir, "validator-keys-manifest.yaml"), manifestText(validators).replace(/Scheme\w+/, "StandIn"));
}

const [tool, ...args] = process.argv.slice(2);
const run = { "hash-sig-cli": hashSigStandIn, "eth-beacon-genesis": leanchainStandIn }[tool];
try {
  await run(args);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
