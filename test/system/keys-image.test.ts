import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, inject, test } from "vitest";
import { networkConfig, secretFile, snapshot } from "../genesis/keys/support.ts";
import { spinNode } from "../support/cli.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir } from "../support/folders.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

// Takes hash-sig-cli's arguments and writes its files, with random bytes for keys. Each secret key names its run's size.
const TOOL = `#!/bin/sh
set -eu
[ "$1 $2 $4 $6 $8 $9" = "generate --num-validators --log-num-active-epochs --output-dir --export-format ssz" ]
count=$3 epoch=$5
mkdir -p "$7" && cd "$7"
[ "$epoch" != 20 ] || { echo half > validator_0_proposer_key_sk.ssz; sleep 300; }
[ "$epoch" != 21 ] || { echo "thread main panicked"; exit 101; }
exec > validator-keys-manifest.yaml
echo "key_scheme: StandIn"; echo "log_num_active_epochs: $epoch"; echo "validators:"
for index in $(busybox seq 0 $((count - 1))); do
  echo "  - index: $index"
  for role in proposer attester; do
    name=validator_$index"_$role"_key
    busybox head -c 52 /dev/urandom > "$name"_pk.ssz
    echo "one of $count" > "$name"_sk.ssz
    echo "    $role""_key_pubkey_hex: 0x$(busybox hexdump -ve '1/1 "%02x"' "$name"_pk.ssz)"
  done
done
`;

describe.skipIf(lacks("dockerd"))("keys from an image", () => {
  async function network(counts, activeEpoch = 4) {
    const host = inject("dockerHost");
    const image = await importImage(host, "stand-in/hash-sig-cli", {
      files: { "/usr/local/bin/hashsig": TOOL },
      changes: ['ENTRYPOINT ["hashsig"]'],
    });
    const dir = tempDir({ "genesis/validator-config.yaml": "" });
    const configure = (sizes) =>
      writeFileSync(
        join(dir, "genesis/validator-config.yaml"),
        networkConfig(sizes, { keyScheme: "poseidon", generator: "docker", activeEpoch }),
      );
    configure(counts);
    const generate = () =>
      spinNode(["keys", "generate", dir, "--pull", "never", "--json"], {
        env: { DOCKER_HOST: host, HASH_SIG_CLI_IMAGE: image },
      });
    const containers = () => dockerAt(host)("ps", "-aq", "--filter", `ancestor=${image}`);
    return { keysDir: join(dir, "genesis/hash-sig-keys"), configure, generate, containers };
  }

  test("growing from 4 to 5 validators makes one, private to the user", async () => {
    const { keysDir, configure, generate, containers } = await network([4]);
    expect(JSON.parse((await generate()).stdout)).toMatchObject({ made: 8, scheme: "unknown" });
    const { "validator-keys-manifest.yaml": _, ...four } = snapshot(keysDir);
    configure([5]);
    expect(JSON.parse((await generate()).stdout).made).toBe(2);
    expect(snapshot(keysDir)).toMatchObject(four);
    expect(readFileSync(secretFile(keysDir, 4), "utf8")).toBe("one of 1\n");
    const { mode, uid } = statSync(secretFile(keysDir, 4));
    expect([mode & 0o777, uid, await containers()]).toEqual([0o600, process.getuid(), ""]);
  });

  test("Ctrl-C leaves no container and no partial file", async () => {
    const { keysDir, generate, containers } = await network([1], 20);
    const running = generate();
    await until(
      "the tool writes",
      () => existsSync(keysDir) && readdirSync(keysDir, { recursive: true }).some((name) => name.endsWith(".ssz")),
    );
    running.kill("SIGINT");
    expect([(await running).exitCode, readdirSync(keysDir), await containers()]).toEqual([1, [], ""]);
  });

  test("a failure shows the tool's last words", async () => {
    const { exitCode, stderr } = await (await network([1], 21)).generate();
    expect([exitCode, stderr]).toEqual([1, expect.stringMatching(/ended with 101.\n {2}thread main panicked/)]);
  });
});
