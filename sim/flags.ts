import { isIP } from "node:net";
import { parseArgs } from "node:util";
import { messageOf, SpinNodeError } from "../base/errors.ts";
import { MAX_PORT, MAX_VALIDATORS } from "../config/limits.ts";
import type { TraitFlags } from "./traits.ts";

export const USAGE = `A stand-in for a Lean Ethereum client. It signs nothing and peers only with its own kind.

Usage: sim.js --genesis-dir DIR --data-dir DIR --node-id NAME --node-key FILE
              --quic-port N --api-port N --metrics-port N [options]

  --http-address ADDR              where the API and the metrics listen (default: 127.0.0.1)
  --attestation-committee-count N  number of subnets (default: that of config.yaml)
  --is-aggregator                  aggregate the subnets of this node's validators
  --aggregate-subnet-ids 0,1       further subnets to aggregate
  --send-from-random-port          send p2p traffic from a second socket, as some real clients do
  --small-packets                  split large datagrams, for a network that cannot
  --checkpoint-sync-url URL        start from the finalized state of another node
  --proof-ms N                     take this long for each block and each round of aggregation
  --silent-while-proving           keep the only thread busy meanwhile, so that the API does not answer
  --leak-mib N                     take this much more memory in each slot
  --hold-mib N                     take this much more memory from the start
  --extra-cpu PERCENT              use this much more processor time
  --bad-blocks                     publish blocks with a wrong state root, which no node accepts`;

export interface Flags extends TraitFlags {
  readonly genesisDir: string;
  readonly dataDir: string;
  readonly name: string;
  readonly nodeKeyFile: string;
  readonly quicPort: number;
  readonly apiPort: number;
  readonly metricsPort: number;
  readonly httpAddress: string;
  readonly committeeCount?: number;
  readonly isAggregator: boolean;
  readonly extraSubnets: number[];
  readonly sendsFromRandomPort: boolean;
  readonly sendsSmallPackets: boolean;
  readonly checkpointUrl?: URL;
}

const text = { type: "string" } as const;
const OPTIONS = {
  "genesis-dir": text,
  "data-dir": text,
  "node-id": text,
  "node-key": text,
  "quic-port": text,
  "api-port": text,
  "metrics-port": text,
  "http-address": text,
  "attestation-committee-count": text,
  "is-aggregator": { type: "boolean" },
  "aggregate-subnet-ids": text,
  "send-from-random-port": { type: "boolean" },
  "small-packets": { type: "boolean" },
  "checkpoint-sync-url": text,
  "proof-ms": text,
  "silent-while-proving": { type: "boolean" },
  "leak-mib": text,
  "hold-mib": text,
  "extra-cpu": text,
  "bad-blocks": { type: "boolean" },
} as const;

type Name = keyof typeof OPTIONS;

function usageError(reason: string): never {
  throw new SpinNodeError("invalid-usage", { reason: `${reason}.`, fix: "See --help." });
}

function wholeNumber(name: Name, value: string, min: number, max: number): number {
  const isValid = /^\d+$/.test(value) && Number(value) >= min && Number(value) <= max;
  return isValid ? Number(value) : usageError(`--${name} is "${value}", not a number from ${min} to ${max}`);
}

function valuesOf(args: string[]): Partial<Record<Name, string | boolean>> {
  try {
    return parseArgs({ args, options: OPTIONS }).values;
  } catch (error) {
    return usageError(messageOf(error).replace(/\.$/, ""));
  }
}

export function parseFlags(args: string[]): Flags {
  const values = valuesOf(args);
  const optional = (name: Name): string | undefined => values[name]?.toString();
  const required = (name: Name): string => optional(name) || usageError(`--${name} is missing`);
  const port = (name: Name): number => wholeNumber(name, required(name), 1, MAX_PORT);
  const httpAddress = optional("http-address") ?? "127.0.0.1";
  if (!isIP(httpAddress)) usageError(`--http-address is "${httpAddress}", not an IP address`);
  if (values["silent-while-proving"] && !optional("proof-ms")) usageError("--silent-while-proving needs --proof-ms");
  const count = optional("attestation-committee-count");
  const subnets = optional("aggregate-subnet-ids")?.split(",") ?? [];
  const url = optional("checkpoint-sync-url");
  if (url !== undefined && !(/^https?:/i.test(url) && URL.canParse(url))) {
    usageError("--checkpoint-sync-url is not an http or https URL");
  }
  return {
    genesisDir: required("genesis-dir"),
    dataDir: required("data-dir"),
    name: required("node-id"),
    nodeKeyFile: required("node-key"),
    quicPort: port("quic-port"),
    apiPort: port("api-port"),
    metricsPort: port("metrics-port"),
    httpAddress,
    committeeCount:
      count === undefined ? undefined : wholeNumber("attestation-committee-count", count, 1, MAX_VALIDATORS),
    isAggregator: values["is-aggregator"] === true,
    extraSubnets: subnets.map((id) => wholeNumber("aggregate-subnet-ids", id, 0, MAX_VALIDATORS - 1)),
    sendsFromRandomPort: values["send-from-random-port"] === true,
    sendsSmallPackets: values["small-packets"] === true,
    proofMs: wholeNumber("proof-ms", optional("proof-ms") ?? "0", 0, 600_000),
    isSilentWhileProving: values["silent-while-proving"] === true,
    leakMibPerSlot: wholeNumber("leak-mib", optional("leak-mib") ?? "0", 0, 1024),
    heldMib: wholeNumber("hold-mib", optional("hold-mib") ?? "0", 0, 4096),
    extraCpuPercent: wholeNumber("extra-cpu", optional("extra-cpu") ?? "0", 0, 1000),
    makesBadBlocks: values["bad-blocks"] === true,
    checkpointUrl: url === undefined ? undefined : new URL(url),
  };
}
