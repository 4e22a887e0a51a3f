import type { ValidatorKeys } from "../files/public-keys.ts";
import { keyShape, validatorOf } from "./shape.ts";
import { type Block, type LeanTypes, leanTypes, type State } from "./ssz-types.ts";

/** The state and block that every client derives from `config.yaml`, with the chain's types. */
export function genesisState(genesis: { genesisTime: number; validators: readonly ValidatorKeys[] }): {
  types: LeanTypes;
  state: State;
  block: Block;
} {
  const { keyForm, keyBytes } = keyShape(genesis.validators);
  const types = leanTypes(keyForm, keyBytes);
  const block = types.Block.defaultValue();
  const state = types.State.defaultValue();
  state.config.genesisTime = genesis.genesisTime;
  state.latestBlockHeader.bodyRoot = types.BlockBody.hashTreeRoot(block.body);
  state.validators = genesis.validators.map(validatorOf);
  block.stateRoot = types.State.hashTreeRoot(state);
  return { types, state, block };
}
