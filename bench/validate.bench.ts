import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { builtFile } from "../base/package-paths.ts";
import { starterConfig } from "../config/render/starter.ts";
import { duration, race } from "./measure.ts";

const CLIENTS = ["zeam", "ream", "qlean", "lantern", "grandine", "ethlambda", "gean", "nlean"];

export default async function* rows() {
  const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
  try {
    const file = join(dir, "validator-config.yaml");
    const clients = CLIENTS.map((client) => ({ client, count: 8 }));
    const ports = Array.from({ length: 3 * 64 }, (_, place) => 20_000 + place);
    writeFileSync(file, starterConfig({ clients, ports, config: { attestation_committee_count: 8 } }));

    const node = (args) => () => execFileSync(process.execPath, args, { stdio: "pipe" });
    const cli = builtFile("cli/bin/spin-node.js");
    const times = await race(
      { bare: node(["-e", ""]), help: node([cli, "--help"]), validate: node([cli, "validate", file]) },
      15,
    );
    const row = (work, time, allowed) => ({
      work,
      measured: `${duration(time - times.bare)} over a bare \`node -e ''\` (${duration(times.bare)})`,
      target: `${allowed} ms over it`,
      met: time - times.bare <= allowed,
    });
    yield row("`--help`", times.help, 100);
    yield row("`validate`, 64 nodes of 8 clients", times.validate, 300);
  } finally {
    rmSync(dir, { recursive: true });
  }
}
