// A profile is a generation of the devnet. To add one, add a row.
import type { KeyScheme } from "./choices.ts";

export interface KeyImage {
  readonly image: string;
  /** Whose command line the image has. */
  readonly dialect: "hash-sig-cli" | "keygen";
}

/** The layouts are in genesis/chain/layout.ts. */
export type StateName = "devnet4";

interface ProfileRow {
  readonly keyScheme: KeyScheme;
  /** Makes keys of that scheme. Without it, only the built-in generator does. */
  readonly keyImage?: KeyImage;
  readonly state: StateName;
  /** A client whose module has no image for this profile runs its image for that one. */
  readonly imagesFrom?: string;
}

const HASH_SIG_CLI: KeyImage = { image: "blockblaz/hash-sig-cli:latest", dialect: "hash-sig-cli" };

const ROWS = {
  devnet4: { keyScheme: "poseidon", keyImage: HASH_SIG_CLI, state: "devnet4" },
  devnet5: { keyScheme: "poseidon", keyImage: HASH_SIG_CLI, state: "devnet4" },
  "devnet5-leanvm-b": {
    keyScheme: "blake2s",
    keyImage: { image: "ghcr.io/lambdaclass/ethlambda:devnet5-leanvm-b", dialect: "keygen" },
    state: "devnet4",
  },
} satisfies Record<string, ProfileRow>;

export type Profile = keyof typeof ROWS;
export const PROFILES = Object.keys(ROWS) as [Profile, ...Profile[]];
export const DEFAULT_PROFILE: Profile = "devnet4";

export function profileRow(profile: Profile): ProfileRow {
  return ROWS[profile];
}

/** A config may name another scheme than its profile's. */
export function keyImageFor(profile: Profile, scheme: KeyScheme): KeyImage | undefined {
  return [profileRow(profile), profileRow(DEFAULT_PROFILE)].find(({ keyScheme }) => keyScheme === scheme)?.keyImage;
}

/** A client's image for the profile, from the table in its module. */
export function imageFor<T>(profile: Profile, images: Readonly<Record<string, T | undefined>>): T | undefined {
  return images[profile] ?? images[profileRow(profile).imagesFrom ?? profile];
}
