import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { tempDir } from "../../support/folders.ts";
import { until } from "../../support/until.ts";
import { isRunning, keyOf, pluginFolder } from "../support.ts";

// biome-ignore-start lint/suspicious/noTemplateCurlyInString: these are shell scripts
const script = (source, files) => pluginFolder("x-cmd.sh", source, files);
const REAL = { genesisTime: 1800000000 };
const REMOTE = {
  ...REAL,
  top: { deployment_mode: "ansible" },
  configDir: "/opt/net/genesis",
  dataDir: "/opt/net/data/x_0",
};

let temp = "";
beforeEach(() => {
  temp = tempDir();
  vi.stubEnv("TMPDIR", temp);
  return () => vi.unstubAllEnvs();
});

describe("what a script is given", () => {
  const NAMES =
    `item client scriptDir configDir dataDir itemDataDir validatorConfig enableMetrics checkpoint_sync_url quicPort
    metricsPort privKey apiPort httpPort devnet isAggregator attestationCommitteeCount aggregateSubnetIds privKeyPath keyType
    hashSigKeyIndex HASH_SIG_KEY_INDEX HASH_SIG_SK_PATH HASH_SIG_ATTESTER_PK_PATH profile secondsPerSlot MINE`.split(
      /\s+/,
    );
  const echo = `node_setup=binary; node_binary="x ${NAMES.map((name) => `'\${${name}-unset}'`).join(" ")}"`;
  const byName = ({ args }) => Object.fromEntries(NAMES.map((name, at) => [name, args[at]]));

  test("every variable of lean-quickstart", async () => {
    const { dir, configDir, launch } = script(echo);
    const given = await launch({
      ...REAL,
      rows: [{ name: "sim_0", count: 2 }],
      row: { httpPort: 6001, devnet: "d4", isAggregator: true },
      top: { config: { attestation_committee_count: 3 } },
      metrics: true,
      checkpointSyncUrl: "http://127.0.0.1:1/state",
      variables: { MINE: "yes" },
    });
    expect(byName(given)).toEqual({
      item: "x_0",
      client: "x",
      scriptDir: dir,
      configDir,
      dataDir: join(dir, "data"),
      itemDataDir: join(dir, "data/x_0"),
      validatorConfig: "genesis_bootnode",
      enableMetrics: "true",
      checkpoint_sync_url: "http://127.0.0.1:1/state",
      quicPort: "9001",
      metricsPort: "8001",
      privKey: keyOf(1),
      apiPort: "5001",
      httpPort: "6001",
      devnet: "d4",
      isAggregator: "true",
      attestationCommitteeCount: "3",
      aggregateSubnetIds: "0,1,2",
      privKeyPath: "x_0.key",
      keyType: "hash-sig",
      hashSigKeyIndex: "2",
      HASH_SIG_KEY_INDEX: "2",
      HASH_SIG_SK_PATH: join(configDir, "hash-sig-keys/validator_2_proposer_key_sk.ssz"),
      HASH_SIG_ATTESTER_PK_PATH: join(configDir, "hash-sig-keys/validator_2_attester_key_pk.ssz"),
      profile: "devnet4",
      secondsPerSlot: "4",
      MINE: "yes",
    });
  });

  test("what is absent is empty or unset, whatever the environment holds, and a plan hides the p2p key", async () => {
    const variables = { enableMetrics: "true", checkpoint_sync_url: "stale", devnet: "stale" };
    expect(byName(await script(echo).launch({ variables }))).toMatchObject({
      enableMetrics: "unset",
      checkpoint_sync_url: "unset",
      devnet: "",
      httpPort: "",
      attestationCommitteeCount: "",
      aggregateSubnetIds: "0",
      isAggregator: "false",
      privKey: "<privkey>",
    });
  });

  test("$validatorConfig of a node that is not a bootnode is right in both modes", async () => {
    const { configDir, launch } = script('node_docker="x:1 $validatorConfig"; node_binary="x $validatorConfig"');
    expect((await launch({ ownConfigFolder: "own" })).args).toEqual(["/config/own"]);
    expect((await launch({ ownConfigFolder: "own", row: { mode: "binary" } })).args).toEqual([join(configDir, "own")]);
  });

  test.each([
    ["amd64", /^x86_64$/],
    ["arm64", /^(aarch64|arm64)$/],
  ])("uname -m names the %s engine's machine", async (architecture, machine) => {
    expect((await script('node_docker="x:1 $(uname -m)"').launch({ architecture })).args[0]).toMatch(machine);
  });

  test("it can source a neighbour, unquoted, and no node sees another's variables", async () => {
    const source =
      'source $(dirname ${BASH_SOURCE[0]})/common.sh; seen="$seen $item"; export seen; node_docker="$image $seen"';
    const { launch } = script(source, { "client-cmds/common.sh": "image=shared:1" });
    await launch();
    expect(await launch(REAL)).toMatchObject({ program: { image: "shared:1" }, args: ["x_0"] });
  });
});

describe("what is read back", () => {
  test("quotes and expansions count as under eval", async () => {
    const source = String.raw`late=now; node_docker="x:1 \"a b\" 'c \$d' e\\ f '' \$late {1,2} \
      \"it's\" é # a comment"; set -eu; IFS=,; cd /; return 0`;
    expect((await script(source).launch()).args).toEqual(["a b", "c $d", "e f", "", "now", "1", "2", "it's", "é"]);
  });

  test("a binary gets what the script exported and what precedes its name", async () => {
    const { dataDir, launch } = script(
      'export LOG=$itemDataDir/log; private=1; node_setup=binary; node_binary="exec env A=1=2 x -v"',
    );
    const { program, args, env } = await launch({ variables: { OUTER: "1" } });
    expect([program.command, args]).toEqual(["x", ["-v"]]);
    expect(Object.fromEntries(Object.entries(env).filter(([name]) => !name.startsWith("HASH_SIG")))).toEqual({
      LOG: join(dataDir, "log"),
      A: "1=2",
      aggregateSubnetIds: "0",
    });
  });

  test("docker options get real paths", async () => {
    const source =
      'echo B=2 > $itemDataDir/env; export C=3; node_docker="-it -v $configDir/a:/a:ro -e C --env-file $itemDataDir/env x:1"';
    const { configDir, launch } = script(source);
    const { program, env, warnings } = await launch();
    expect(program.options).toEqual({ volumes: [`${configDir}/a:/a:ro`] });
    expect(env).toMatchObject({ B: "2", C: "3" });
    expect(warnings).toEqual([expect.stringContaining("-i and -t in node_docker will be ignored")]);
  });

  test("what it prints is a warning, without the p2p key, and however much it is", async () => {
    const { file, launch } = script('seq 100000; echo "key $privKey"; node_docker=x:1');
    const { program, warnings } = await launch();
    const numbers = Array.from({ length: 9 }, (_, at) => 99992 + at);
    expect(program.image).toBe("x:1");
    expect(warnings).toEqual([[`${file} printed:`, ...numbers, "key <privkey>"].join("\n  ")]);
  });
});

describe("files", () => {
  const WRITER = `mkdir -p $dataDir/$item/etc
    echo "$(grep GENESIS_TIME $configDir/config.yaml) $(grep -c name: $configDir/validator-config.yaml)" > $dataDir/$item/etc/seen
    echo $configDir/nodes.yaml > $dataDir/$item/path
    node_setup=binary; node_binary="x $dataDir/$item/path \\"cat $dataDir/$item/etc/seen\\""`;
  const GENESIS = {
    "genesis/config.yaml": "GENESIS_TIME: 1\n",
    "staged/config.yaml": "GENESIS_TIME: 2\n",
    "staged/validator-config.yaml": "name:",
    "staged/nodes.yaml": "peers",
  };

  test("a plan needs no genesis and leaves nothing behind", async () => {
    const { dir, configDir, dataDir, launch } = script(`[ -f $HASH_SIG_SK_PATH ] || exit; ${WRITER}; rm -r $configDir`);
    const before = readdirSync(dir, { recursive: true });
    const scratch = readdirSync(temp);
    const { args, files } = await launch();
    expect(args[0]).toBe(join(dataDir, "path"));
    expect(files).toEqual({ "etc/seen": "GENESIS_TIME: 0 1\n", path: `${configDir}/nodes.yaml\n` });
    expect(readdirSync(dir, { recursive: true })).toEqual(before);
    expect(readdirSync(temp)).toEqual(scratch);
  });

  test("after the stamp it works on the real folders, by paths without spaces that stay valid", async () => {
    const { dataDir, launch } = script(WRITER, GENESIS);
    const planned = await launch();
    const { args, files } = await launch(REAL);
    expect(args).toEqual(planned.args);
    expect(files).toEqual({});
    expect(spawnSync("sh", ["-c", args[1]], { encoding: "utf8" }).stdout).toBe("GENESIS_TIME: 2 1\n");
    expect(readFileSync(readFileSync(join(dataDir, "path"), "utf8").trim(), "utf8")).toBe("peers");
  });

  test("for a remote host, text comes back with that host's paths, and the rest is named", async () => {
    const source = `${WRITER}; printf '\\377' > $itemDataDir/db; touch $configDir/extra; ln -s / $itemDataDir/root`;
    const { args, files, warnings } = await script(source, GENESIS).launch(REMOTE);
    expect(args).toEqual(["/opt/net/data/x_0/path", "cat /opt/net/data/x_0/etc/seen"]);
    expect(files).toEqual({ "etc/seen": "GENESIS_TIME: 1800000000 1\n", path: "/opt/net/genesis/nodes.yaml\n" });
    expect(warnings).toEqual([
      expect.stringContaining("$configDir/extra, $dataDir/x_0/db and $dataDir/x_0/root, which will not reach x_0"),
    ]);
  });
});

describe("a script that cannot be used names itself and the cause", () => {
  test.each([
    [
      'echo "Unsupported architecture" >&2; exit 1',
      /exited with code 1.*\nIt printed:\n {2}Unsupported architecture\nIt is sourced/,
    ],
    ["node_docker=x:1; exit 0", /exited with code 0\. It is sourced/],
    ["set -e; false; node_docker=x:1", /exited with code 1/],
    ["kill -9 $$", /was killed by SIGKILL/],
    ["node_docker=x:1\nif then", /has a syntax error.*my net\/client-cmds\/x-cmd\.sh: line 2: syntax error/s],
    ["node_docker=x:1\r\n", /CRLF/],
    ["echo x:1 --flag", /leaves node_docker empty.*It printed:\n {2}x:1 --flag/s],
    ["node_setup=binary; node_docker=x:1", /leaves node_binary empty/],
    ['node_setup=binary; node_binary="$unset_path --flag"', /does not start with a program/],
    ['node_docker="x:1 \'open"', /not one plain command/],
    ['node_docker="--gpus all x:1"', /the docker option --gpus, which spin-node does not support/],
    ['node_docker="--init"', /names no image/],
  ])("%j", async (source, cause) => {
    const { file, launch } = script(source);
    const error = await launch({ variables: { node_docker: "inherited:1" } }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "invalid-plugin", message: expect.stringMatching(cause) });
    expect(error.message.startsWith(`${file}: `)).toBe(true);
  });

  test.each(["; touch ran", "&& touch ran", "| tee ran", "> ran", "\ntouch ran"])(
    "a command with %j is refused, not run",
    async (tail) => {
      const { dir, launch } = script(`node_setup=binary; node_binary="true ${tail}"`);
      await expect(launch()).rejects.toThrow("node_binary is not one plain command");
      expect(existsSync(join(dir, "ran"))).toBe(false);
    },
  );

  test("one that reads its input does not wait", async () => {
    expect((await script("read answer; node_docker=x:1").launch()).program.image).toBe("x:1");
  });

  test("one that hangs is stopped", async () => {
    const launch = script("sleep 600").launch({ variables: { SPIN_NODE_SCRIPT_TIMEOUT: "0.2" } });
    await expect(launch).rejects.toThrow(/did not end within 0.2 s.*SPIN_NODE_SCRIPT_TIMEOUT/);
  });

  test("without bash", async () => {
    await expect(script("").launch({ variables: { PATH: "/nonexistent" } })).rejects.toThrow("Shell plugins need bash");
  });
});

describe("programs that a script starts", () => {
  const STARTER = "sleep 600 & echo $! > pid.new; mv pid.new pid; node_docker=x:1";
  const pidIn = (dir) => readFileSync(join(dir, "pid"), "utf8").trim();

  test("end with a plan, and live on after a real start", async () => {
    const { dir, launch } = script(STARTER);
    await launch(REAL);
    const kept = pidIn(dir);
    await launch();
    await until("the program has ended", () => !isRunning(pidIn(dir)));
    expect(isRunning(kept)).toBe(true);
    process.kill(Number(kept));
  });

  test("end when the start is interrupted", async () => {
    const { dir, launch } = script(`${STARTER}; wait`);
    const interrupt = new AbortController();
    const outcome = launch({ ...REAL, signal: interrupt.signal }).catch((error) => error);
    await until("the script runs", () => existsSync(join(dir, "pid")));
    interrupt.abort();
    expect(await outcome).toBe(interrupt.signal.reason);
    await until("the program has ended", () => !isRunning(pidIn(dir)));
  });
});

test("another slot time: heeded, in doubt, or refused as for the built-in", async () => {
  const fast = { top: { config: { secondsPerSlot: 1 } } };
  expect(await script('node_docker="x:1 $secondsPerSlot"').launch(fast)).toMatchObject({ args: ["1"], warnings: [] });
  expect((await script("node_docker=x:1").launch(fast)).warnings).toEqual([
    expect.stringContaining("does not read $secondsPerSlot"),
  ]);
  await expect(pluginFolder("zeam-cmd.sh", "node_docker=x:1").launch(fast)).rejects.toThrow(
    "cannot use secondsPerSlot",
  );
});
// biome-ignore-end lint/suspicious/noTemplateCurlyInString: these are shell scripts
