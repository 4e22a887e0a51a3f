import { KEYS_FOLDER } from "../config/file-names.ts";
import { type ClientNode, defineClient } from "./define-client.ts";
import { roleFlags } from "./support/role-flags.ts";
import { PEER_NOT_UP, TRACING_ENTRY } from "./support/tracing-log.ts";

/** The id in the other clients' gossip topics. */
const NETWORK_ID = "12345678";

function settings(node: ClientNode): Record<string, string | number> {
  const { committeeCount = 1, devnet = NETWORK_ID } = node;
  const topics = [
    { name: "block", score: 2, validator: "block" },
    { name: "aggregation", score: 1, validator: "aggregation" },
    ...Array.from({ length: committeeCount }, (_, id) => ({
      name: `attestation_${id}`,
      score: 1,
      validator: "attestation",
    })),
  ].map((topic) => ({ ...topic, path: `/leanconsensus/${devnet}/${topic.name}/ssz_snappy` }));
  return {
    genesis_time: node.genesisTime,
    metrics: "true",
    metrics_address: "0.0.0.0",
    metrics_port: node.ports.metrics,
    http_api: "true",
    listen_addr: `/ip4/0.0.0.0/udp/${node.ports.quic}/quic-v1`,
    node_key_path: node.files.nodeKey,
    bootnodes_file: node.files.nodes,
    validator_count: node.validatorCount,
    local_validator_index: node.validators[0] ?? 0,
    attestation_committee_count: committeeCount,
    validator_config_path: node.files.validatorConfig,
    allowed_topics: topics.map(({ path }) => path).join(","),
    topic_scores: topics.map(({ path, score }) => `${path}:${score}`).join(","),
    topic_validators: topics.map(({ path, validator }) => `${path}=${validator}`).join(","),
    metrics_node_name: node.name,
    metrics_client_name: "peam",
  };
}

/** Maps hash-sig-cli's name for each of a validator's keys to peam's name. */
const ROLES = { attester_key: "attestation", proposer_key: "proposal" };

/** We do not know which names the published image reads, so the links are made only on request. */
const usesKeyLinks = ({ keyForm, variables }: ClientNode): boolean =>
  keyForm === "dual" && variables.PEAM_KEY_LINKS === "1";

/** Links every key under peam's name and under the usual name, which newer builds may expect. */
function keyLinks({ dirs, validatorCount }: ClientNode): Record<string, string> {
  const links: Record<string, string> = {};
  for (let index = 0; index < validatorCount; index++) {
    for (const [usual, own] of Object.entries(ROLES)) {
      for (const part of ["pk", "sk"]) {
        const file = (role: string): string => `validator_${index}_${role}_${part}.ssz`;
        for (const role of [usual, own]) links[`${KEYS_FOLDER}/${file(role)}`] = `${dirs.keys}/${file(usual)}`;
      }
    }
  }
  return links;
}

export default defineClient({
  name: "peam",
  images: { devnet4: "ghcr.io/malik672/peam:devnet4", devnet5: "ghcr.io/malik672/peam:devnet5" },
  binary: "../Peam/target/release/peam",
  fromVariables: (variables) => ({ image: variables.PEAM_DOCKER_IMAGE }),
  needsAllKeys: true,
  api: { lacksFinalizedBlock: true, currentSlotIsNotClock: true },
  stopSignal: "SIGINT",
  joinsAllSubnets: false,
  shadow: { quicPreload: true },
  logs: {
    entry: TRACING_ENTRY,
    recognize: / peam(?:_\w+)?(?:::\w+)*: /,
    imported: [/gossip block imported root=(?<root>\w+(?:\(\[[\d, ]+\]\))?) slot=(?<slot>\d+)/],
    rejected: [/block import failed root=(?<root>\w+(?:\(\[[\d, ]+\]\))?).*? err=(?<reason>.*)/],
    postponed: [/block import failed .* err=.*(?:(?:missing|unknown) parent|parent.* (?:missing|unknown|not found))/],
    undecodable: [/gossip decode failed topic=\S*\/block\//],
    harmlessAtStart: [PEER_NOT_UP],
  },
  args: (node) => [
    "--run",
    ["--config", `${node.dirs.data}/peam.conf`],
    ["--data-dir", node.dirs.data],
    ["--node-id", node.name],
    ["--validator-keys", usesKeyLinks(node) ? `${node.dirs.data}/${KEYS_FOLDER}` : node.dirs.keys],
    ["--api-port", node.ports.api],
    // The count and the subnets are in peam.conf, and it exits on --aggregate-subnet-ids.
    ...roleFlags({ ...node, committeeCount: undefined, aggregateSubnetIds: undefined }),
  ],
  warnings: ({ name, validators: { length } }) => [
    length !== 1 && `peam always runs exactly one validator, and ${name} has ${length}. Give its row "count: 1".`,
  ],
  links: (node) => ({
    // Without this file beside peam.conf, it uses its row's position as its validator's index.
    "validators.yaml": node.files.validators,
    ...(usesKeyLinks(node) && keyLinks(node)),
  }),
  files: (node) => ({
    "peam.conf": Object.entries(settings(node))
      .map(([key, value]) => `${key}=${value}\n`)
      .join(""),
  }),
});
