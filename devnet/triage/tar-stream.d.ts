// The package has no types. This is the part that is used.
declare module "tar-stream" {
  import type { Readable, Writable } from "node:stream";

  interface Extract extends Writable {
    on(
      event: "entry",
      listener: (header: { name: string; type: string }, bytes: Readable, next: () => void) => void,
    ): this;
    on(event: string, listener: (...values: never[]) => void): this;
  }
  const tar: { extract(): Extract };
  export default tar;
}
