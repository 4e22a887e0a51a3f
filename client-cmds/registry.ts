import { SpinNodeError } from "../config/errors.ts";
import { didYouMean } from "../config/suggest.ts";
import type { Client } from "./launch.ts";
import { BUILT_INS } from "./support/built-ins.ts";
import { moduleClient } from "./support/module-client.ts";

export interface ClientSearch {
  readonly networkDir: string;
  readonly cwd: string;
  /** From `--client-cmds`. */
  readonly extraDirs?: readonly string[];
}

export interface ClientRegistry {
  names(): string[];
  has(name: string): boolean;
  get(name: string): Promise<Client>;
}

export async function loadClients(_search: ClientSearch): Promise<ClientRegistry> {
  const names = [...BUILT_INS.keys()];
  return {
    names: () => names,
    has: (name) => names.includes(name),
    async get(name) {
      const load = BUILT_INS.get(name);
      if (!load) throw new SpinNodeError("invalid-usage", `There is no client "${name}".${didYouMean(name, names)}`);
      return moduleClient((await load()).default, { origin: "built-in", overridesBuiltIn: false });
    },
  };
}
