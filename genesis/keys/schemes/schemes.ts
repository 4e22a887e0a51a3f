import type { KeyScheme } from "../../../config/choices.ts";
import type { CheckLevel, KeyBytes, KeyInfo, KeyKind, Scheme } from "../key.ts";
import { inspectBlake2s } from "./blake2s/inspect.ts";
import { blake2sScheme } from "./blake2s/scheme.ts";
import { inspectPoseidon } from "./poseidon/inspect.ts";
import { poseidonScheme } from "./poseidon/scheme.ts";

export const SCHEMES: Readonly<Record<KeyScheme, Scheme>> = {
  poseidon: poseidonScheme(),
  blake2s: blake2sScheme("blake2s"),
  "blake2s-spec": blake2sScheme("blake2s-spec"),
};

export const KIND_NAMES: Readonly<Record<KeyKind, string>> = {
  poseidon: "poseidon (Poseidon XMSS, 46 chains)",
  "poseidon-test": "Poseidon XMSS with test parameters",
  blake2s: "blake2s (BLAKE2s XMSS, variant C)",
  "blake2s-spec": "blake2s-spec (BLAKE2s XMSS, variant D)",
  unknown: "an unknown scheme",
};

export function isBuiltIn(kind: KeyKind): kind is KeyScheme {
  return kind in SCHEMES;
}

export function inspectKey(file: KeyBytes, check: CheckLevel): KeyInfo {
  if (file.size === 0) return { kind: "unknown", problem: "is empty" };
  return inspectPoseidon(file, check) ?? inspectBlake2s(file, check) ?? { kind: "unknown" };
}
