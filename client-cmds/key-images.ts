import type { KeyScheme, Profile } from "../config/choices.ts";
import { BLAKE2S_IMAGE } from "./ethlambda-cmd.ts";

export interface KeyImage {
  readonly image: string;
  readonly dialect: "hash-sig-cli" | "keygen";
}

/** The image that makes keys of a scheme. Undefined where only the built-in generator is known to. */
export function keyImageFor(profile: Profile, scheme: KeyScheme): KeyImage | undefined {
  if (scheme === "poseidon") return { image: "blockblaz/hash-sig-cli:latest", dialect: "hash-sig-cli" };
  if (scheme === "blake2s" && profile === "devnet5-leanvm-b") return { image: BLAKE2S_IMAGE, dialect: "keygen" };
  return undefined;
}
