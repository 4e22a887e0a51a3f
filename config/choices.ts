export const KEY_SCHEMES = ["poseidon", "blake2s", "blake2s-spec"] as const;
export const GENERATORS = ["auto", "docker", "builtin"] as const;
export const RUN_MODES = ["docker", "binary"] as const;
export const DEPLOYMENT_MODES = ["local", "ansible"] as const;
export const PULL_POLICIES = ["always", "missing", "never"] as const;
export const SHUFFLES = ["roundrobin", "none"] as const;

/** What a client uses unless config.yaml says otherwise. */
export const DEFAULT_SECONDS_PER_SLOT = 4;
export const DEFAULT_ACTIVE_EPOCH = 18;

export type KeyScheme = (typeof KEY_SCHEMES)[number];
export type Generator = (typeof GENERATORS)[number];
export type RunMode = (typeof RUN_MODES)[number];
export type DeploymentMode = (typeof DEPLOYMENT_MODES)[number];
export type PullPolicy = (typeof PULL_POLICIES)[number];
export type Shuffle = (typeof SHUFFLES)[number];
