import { setFlagsFromString } from "node:v8";

/**
 * For a process that streams logs. V8 answers much short-lived garbage with an ever larger heap, which doubles the
 * memory for no gain in speed. The flags are set here, since on the command line they would void the kept bytecode.
 */
export function keepHeapSmall(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=30");
}
