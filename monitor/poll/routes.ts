export const HEALTH = "/lean/v0/health";
export const FORK_CHOICE = "/lean/v0/fork_choice";
export const JUSTIFIED = "/lean/v0/checkpoints/justified";
export const FINALIZED_STATE = "/lean/v0/states/finalized";
export const FINALIZED_BLOCK = "/lean/v0/blocks/finalized";
export const METRICS = "/metrics";

/** One client answers in JSON unless this is the whole `Accept` header. */
export const SSZ = "application/octet-stream";

const MIB = 2 ** 20;
/** A fork choice lists every block since finality: this is some 70,000 of them. */
export const MAX_TEXT_BYTES = 16 * MIB;
export const MAX_SSZ_BYTES = 64 * MIB;
/** The timeout for a whole state, outside a round. */
export const SSZ_TIMEOUT_MS = 15_000;

/** Why our checkpoint server answers 503. */
export const REASON_HEADER = "spin-node-reason";
