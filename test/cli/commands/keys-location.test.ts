import { realpathSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { findKeyLocation } from "../../../cli/commands/keys-location.ts";
import { tempDir } from "../../support/folders.ts";

// The network folder has the run record, by which --forceKeyGen is refused while nodes run.
test.each([
  ["net/genesis", "net/genesis", "disk/hash-sig-keys"],
  ["net/genesis", "net/genesis/hash-sig-keys", "disk/hash-sig-keys"],
  ["net2/genesis/hash-sig-keys", "net2/genesis/hash-sig-keys", "disk"],
])("with %s as a link, %s still belongs to its network", (link, named, keys) => {
  const dir = realpathSync(tempDir({ "net/a": "", "net2/genesis/config.yaml": "", "disk/hash-sig-keys/a": "" }));
  symlinkSync(join(dir, "disk"), join(dir, link));
  const networkDir = join(dir, link.split("/")[0]);
  expect(findKeyLocation(join(dir, named), {})).toMatchObject({ networkDir, keysDir: join(dir, keys) });
});
