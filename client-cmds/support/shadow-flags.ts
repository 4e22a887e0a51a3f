/** Under Shadow, these make a client sleep for as long as each step of a proof would take. Most clients share them. */
export const RATE_FLAGS = {
  aggregate: "--shadow-xmss-aggregate-signatures-rate",
  verify: "--shadow-xmss-verify-aggregated-signatures-rate",
  merge: "--shadow-xmss-merge-rate",
} as const;
