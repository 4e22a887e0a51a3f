import { readFileSync } from "node:fs";
import { builtFile } from "../../../base/package-paths.ts";

export type KernelName = "blake2s" | "poseidon";

/** All that a kernel needs to compute any node of one key's tree. */
export interface TreeSecrets {
  readonly kernel: KernelName;
  readonly bytes: Uint8Array;
}

interface KernelExports {
  readonly memory: { readonly buffer: ArrayBuffer };
  readonly SECRETS: { readonly value: number };
  readonly NODES: { readonly value: number };
  leaves(first: number, count: number): void;
  parents(level: number, first: number, count: number): void;
}

interface Kernel extends Pick<KernelExports, "leaves" | "parents"> {
  readonly secrets: Uint8Array;
  readonly nodes: Uint8Array;
}

// TypeScript describes WebAssembly only in its browser library.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: KernelExports };
};

const NODE_BYTES: Readonly<Record<KernelName, number>> = { blake2s: 16, poseidon: 32 };
const MAX_NODES = 4096;
const loaded: Partial<Record<KernelName, Kernel>> = {};

function load(name: KernelName): Kernel {
  const module = new WebAssembly.Module(readFileSync(builtFile(`genesis/keys/${name}.wasm`)));
  const { memory, SECRETS, NODES, leaves, parents } = new WebAssembly.Instance(module).exports;
  const from = (address: number): Uint8Array => new Uint8Array(memory.buffer, address);
  return { secrets: from(SECRETS.value), nodes: from(NODES.value), leaves, parents };
}

function kernelFor(tree: TreeSecrets): Kernel {
  const kernel = loaded[tree.kernel] ?? load(tree.kernel);
  loaded[tree.kernel] = kernel;
  kernel.secrets.set(tree.bytes);
  return kernel;
}

/** The leaves of `count` slots from `first` on. */
export function leaves(tree: TreeSecrets, first: number, count: number): Buffer {
  const kernel = kernelFor(tree);
  const size = NODE_BYTES[tree.kernel];
  const row = Buffer.alloc(count * size);
  for (let done = 0; done < count; done += MAX_NODES) {
    const batch = Math.min(MAX_NODES, count - done);
    kernel.leaves(first + done, batch);
    row.set(kernel.nodes.subarray(0, batch * size), done * size);
  }
  return row;
}

/** Hashes pairs of `children` to the nodes of `level` from index `first` on. */
export function parents(tree: TreeSecrets, level: number, first: number, children: Uint8Array): Buffer {
  const kernel = kernelFor(tree);
  const size = NODE_BYTES[tree.kernel];
  const row = Buffer.alloc(children.length / 2);
  for (let done = 0; done < children.length; done += MAX_NODES * size) {
    const batch = children.subarray(done, done + MAX_NODES * size);
    kernel.nodes.set(batch);
    kernel.parents(level, first + done / size / 2, batch.length / size / 2);
    row.set(kernel.nodes.subarray(0, batch.length / 2), done / 2);
  }
  return row;
}
