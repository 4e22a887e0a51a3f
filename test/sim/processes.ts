import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { onTestFinished } from "vitest";
import { builtFile } from "../../base/package-paths.ts";
import { KEYS_FOLDER, keyFileName } from "../../config/file-names.ts";
import { keysByRole } from "../../genesis/files/public-keys.ts";
import { dualKeys, networkOf, p2pKey, writeGenesis } from "../genesis/fixtures.ts";
import { tempDir, writeFiles } from "../support/folders.ts";
import { testPorts } from "../support/ports.ts";
import { until } from "../support/until.ts";
import { range } from "./network.ts";

export const SIM = builtFile("sim/sim.js");

/** A genesis for `size` nodes on free ports, with made-up keys, and ports and a key for one more node. */
export async function simFolder({ size = 1, validators = dualKeys(size), slotMs = 500, offset = 1 } = {}) {
  const dir = tempDir();
  const genesisDir = join(dir, "genesis");
  const free = await testPorts(3 * (size + 1));
  const ports = range(size + 1).map((i) => ({ quic: free[3 * i], api: free[3 * i + 1], metrics: free[3 * i + 2] }));
  const network = networkOf(range(size).map((i) => ({ enrFields: { quic: ports[i].quic } })));
  const genesis = await writeGenesis(network, genesisDir, { validators, time: Math.ceil(Date.now() / 1000) + offset });
  const config = join(genesisDir, "config.yaml");
  writeFileSync(config, `MILLISECONDS_PER_SLOT: ${slotMs}\n${readFileSync(config, "utf8")}`);
  writeFiles(genesisDir, { [`sim_${size}.key`]: p2pKey(size) });
  for (const [index, keys] of validators.entries()) {
    for (const [role, key] of keysByRole(keys)) {
      writeFiles(join(genesisDir, KEYS_FOLDER), {
        [keyFileName(index, role, "pk")]: Buffer.from(key, "hex"),
        [keyFileName(index, role, "sk")]: "never used",
      });
    }
  }

  /** Node 0 aggregates. A flag in `extra` wins over the usual one. */
  const argsOf = (i, extra = []) =>
    [
      ...["--genesis-dir", genesisDir, "--data-dir", join(dir, `data_${i}`), "--node-id", `sim_${i}`],
      ...["--node-key", join(genesisDir, `sim_${i}.key`), "--quic-port", ports[i].quic],
      ...["--api-port", ports[i].api, "--metrics-port", ports[i].metrics],
      ...(i === 0 ? ["--is-aggregator"] : []),
      ...extra,
    ].map(String);

  const start = (i, extra = [], program = SIM) => {
    const child = execa(process.execPath, [program, ...argsOf(i, extra)], { reject: false, stdin: "ignore" });
    onTestFinished(async () => {
      child.kill("SIGKILL");
      await child;
    });
    return { child, ...clientOf(ports[i].api, child) };
  };
  return { dir, genesisDir, genesis, ports, argsOf, start };
}

export function clientOf(port, child) {
  const url = `http://127.0.0.1:${port}`;
  const get = (path, options) => fetch(`${url}${path}`, options);
  const view = async () => (await get("/lean/v0/fork_choice")).json();
  const metric = async (name) => {
    const line = (await (await get("/metrics")).text()).split("\n").find((each) => each.split(/[ {]/)[0] === name);
    return line === undefined ? undefined : Number(line.split(" ").at(-1));
  };
  const when = (what, probe) =>
    until(what, async () => {
      if (child && child.exitCode !== null) throw new Error(`The node has exited: ${(await child).stderr}`);
      return probe().catch(() => false);
    });
  const ready = () => when("the node answers", view);
  const finalizes = (slot) =>
    when(`slot ${slot} is final`, () => view().then((seen) => seen.finalized.slot >= slot && seen));
  return { url, get, view, metric, when, ready, finalizes };
}
