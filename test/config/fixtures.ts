import { stringify } from "yaml";
import { ConfigError, parseNetwork } from "../../config/load.ts";

export const FILE = "/net/genesis/validator-config.yaml";
export const keyOf = (place) => `ab${(place + 1).toString(16).padStart(62, "0")}`;

/** A config whose rows are names, or fields on top of a complete row. */
export function configText(rows, { config, ...top } = {}) {
  const validators = rows.map((row, place) => {
    const { enrFields, ...fields } = typeof row === "string" ? { name: row } : row;
    return {
      name: `sim_${place}`,
      privkey: keyOf(place),
      enrFields: { ip: "127.0.0.1", quic: 9001 + place, ...enrFields },
      metricsPort: 8081 + place,
      apiPort: 6051 + place,
      count: 1,
      ...fields,
    };
  });
  return stringify({ shuffle: "roundrobin", config: { activeEpoch: 18, ...config }, ...top, validators });
}

export const networkOf = (rows, top, options) => parseNetwork(configText(rows, top), FILE, options);
export const column = (network, key) => network.nodes.map((node) => node[key]);
export const messagesOf = (problems) => problems.map(({ message }) => message);

/** The problems that a text is refused for. */
export function problemsOf(text, options) {
  try {
    parseNetwork(text, FILE, options);
  } catch (error) {
    if (error instanceof ConfigError) return error.problems;
    throw error;
  }
  throw new Error("The config was accepted.");
}

export const CLEAN = `# Réseau d'essai
shuffle: roundrobin
config:
  activeEpoch: 10
  keyType: "hash-sig"
validators:
  - name: "zeam_0" # first
    privkey: "${keyOf(0)}"
    enrFields:
      ip: "127.0.0.1"
      quic: 9001
    metricsPort: 8081
    apiPort: 5051
    isAggregator: true
    count: 2
  - name: ream_0
    privkey: "${keyOf(1)}"
    enrFields:
      ip: "127.0.0.1"
      quic: 9002
    metricsPort: 8082
    apiPort: 5052
    isAggregator: false
    count: 1
`;

const utf16 = (text) => Buffer.from(text, "utf16le");

/** The ways in which editors save a text. */
export const SAVED_AS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16LE with a mark and CRLF": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE with a mark": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16LE": (text) => utf16(text),
  "UTF-16BE": (text) => utf16(text).swap16(),
  "Windows-1252": (text) => Buffer.from(text, "latin1"),
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  CR: (text) => Buffer.from(text.replaceAll("\n", "\r")),
};
