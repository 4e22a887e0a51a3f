import { readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { loadClients } from "../../client-cmds/registry.ts";
import { UPSTREAM_CASES, upstreamOptions, upstreamRequest } from "../client-cmds/support.ts";
import { lacksVectors, tempDir } from "../support/folders.ts";

// LEAN_QUICKSTART_DIR: a checkout of lean-quickstart@0c229a6. YQ_BINARY: mikefarah's yq, unless it is on PATH.
const { LEAN_QUICKSTART_DIR: checkout, YQ_BINARY: yq, PATH } = process.env;
const variables = { PATH: yq ? `${dirname(yq)}:${PATH}` : PATH };

async function launch(known, mode, changes) {
  const clients = await loadClients({ networkDir: "/", cwd: "/", extraDirs: [join(checkout, "client-cmds")] });
  const client = await clients.get(known.client);
  expect(client).toMatchObject({
    origin: resolve(checkout, `client-cmds/${known.client}-cmd.sh`),
    overridesBuiltIn: true,
  });
  return client.launch(upstreamRequest(known, mode, { cwd: checkout, variables, ...changes }));
}

describe.skipIf(!checkout || lacksVectors)("lean-quickstart's own scripts, unchanged, as plugins", () => {
  test.each(UPSTREAM_CASES)("$client, $case: the plan, in docker mode", async (known) => {
    const { program, args, warnings } = await launch(known, undefined, { genesisTime: undefined });
    expect(program).toEqual({ mode: "docker", image: known.docker.image, options: upstreamOptions(known) });
    expect(args).toEqual(known.docker.args);
    expect(warnings).toEqual([]);
  });

  test.each(UPSTREAM_CASES)("$client, $case: for a remote arm64 host", async (known) => {
    const remote = { architecture: "arm64", top: { deployment_mode: "ansible" } };
    const { program, args, files } = await launch(known, undefined, remote);
    expect(program.image).toBe(known.docker.imageArm64 ?? known.docker.image);
    expect(args).toEqual(known.docker.args);
    const [lines] = Object.values(known.files ?? {});
    expect(files).toEqual(lines ? { "peam.conf": `${lines.join("\n")}\n` } : {});
  });

  test.each(UPSTREAM_CASES)("$client, $case: for real, in binary mode, from a folder with a space", async (known) => {
    const rows = "validators: [{count: 1}, {count: 1}, {count: 1}, {count: 1}]";
    const root = tempDir({
      "a b/genesis/config.yaml": "GENESIS_TIME: 1800000000",
      "a b/genesis/validator-config.yaml": rows,
      "a b/genesis/hash-sig-keys/manifest": "",
    });
    const here = (path) =>
      path.replace("/CONFIG", `${root}/a b/genesis`).replace("/DATA", `${root}/a b/data`).replace("/SCRIPT", checkout);
    const paths = { configDir: here("/CONFIG"), dataDir: here(`/DATA/${known.input.item}`) };
    const { program, args } = await launch(known, "binary", paths);
    expect(program).toEqual({ mode: "binary", command: resolve(here(known.binary.command)) });
    expect(args).toEqual(known.binary.args.map(here));
    for (const [path, lines] of Object.entries(known.files ?? {})) {
      expect(readFileSync(here(path), "utf8")).toBe(`${lines.join("\n")}\n`);
    }
  });
});
