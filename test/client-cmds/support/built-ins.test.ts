import { describe, expect, test } from "vitest";
import { builtFile } from "../../../base/package-paths.ts";
import { BUILT_INS } from "../../../client-cmds/support/built-ins.ts";
import { keyImageFor } from "../../../config/profiles.ts";
import { builtIn, launchRow, networkOf, requestFor, valueOfFlag } from "../support.ts";

const REAL = [...BUILT_INS.keys()].filter((name) => name !== "sim");
const URL = "http://127.0.0.1:5555/lean/v0/states/finalized";
const everything = { top: { config: { attestation_committee_count: 2 } }, checkpointSyncUrl: URL };

describe.each([...BUILT_INS.keys()])("%s", (client) => {
  const row = { name: `${client}_0`, isAggregator: true, count: 2 };

  test("is told its name, ports, data folder, role and checkpoint", async () => {
    const launch = await launchRow({ ...row, mode: "docker" }, everything);
    const words = [...launch.args, ...Object.values(launch.files)].join(" ");
    expect((await builtIn(client)).name).toBe(client);
    expect(launch.args).toEqual(expect.arrayContaining([row.name, "5000", "--is-aggregator"]));
    // grandine has no flag for a data folder.
    expect(launch.args.includes("/data")).toBe(client !== "grandine");
    expect(valueOfFlag(launch, "--checkpoint-sync-url")).toBe(URL);
    expect(words).toContain("8000");
    expect(words).toMatch(/attestation.committee.count[ =]2/);
    expect(valueOfFlag(launch, "--aggregate-subnet-ids")).toBe(["qlean", "peam"].includes(client) ? undefined : "0,1");
  });

  test("gets the same arguments in a container, as a binary and on a remote host", async () => {
    const docker = await launchRow({ ...row, mode: "docker" }, everything);
    const remote = await launchRow(row, { ...everything, top: { ...everything.top, deployment_mode: "ansible" } });
    const binary = await launchRow(
      { ...row, binary: "/bin/x" },
      { ...everything, configDir: "/config", dataDir: "/data" },
    );
    expect(remote).toEqual(docker);
    expect(binary.args).toEqual(docker.args.filter((word) => word !== "lighthouse"));
  });

  test("has no container path as a binary, and no role that it was not given", async () => {
    const { args, files, env } = await launchRow({ name: row.name, binary: "/bin/x" });
    expect(JSON.stringify([args, files, env])).not.toMatch(/["=]\/(config|data)\b/);
    expect(args.join(" ")).not.toMatch(/aggregat|checkpoint|committee|undefined/);
  });
});

describe("profiles", () => {
  const imageOf = async (name, profile, changes) =>
    (await launchRow({ name: `${name}_0` }, { top: { config: { profile } }, ...changes })).program.image;

  test.each(REAL)("%s has different images for devnet4 and devnet5", async (name) => {
    expect(await imageOf(name, "devnet4")).not.toBe(await imageOf(name, "devnet5"));
  });

  test("qlean's tag follows the engine's architecture", async () => {
    expect(await imageOf("qlean", "devnet5", { architecture: "arm64" })).toBe("qdrvm/qlean-mini:devnet-5-arm64");
  });

  test("a client with nothing known for the profile is refused, with the way to name an image", async () => {
    expect(await imageOf("ethlambda", "devnet5-leanvm-b")).toBe("ghcr.io/lambdaclass/ethlambda:devnet5-leanvm-b");
    await expect(imageOf("zeam", "devnet5-leanvm-b")).rejects.toMatchObject({
      code: "invalid-usage",
      message: expect.stringMatching(/No image of zeam .* devnet5-leanvm-b.* --image zeam=REF/),
    });
  });

  test("--tag names an image for any profile", async () => {
    expect(await imageOf("ream", "devnet5-leanvm-b", { tag: "next" })).toBe("ghcr.io/reamlabs/ream:next");
  });

  test("the key image follows the scheme", () => {
    expect(keyImageFor("devnet5", "poseidon")).toEqual({
      image: "blockblaz/hash-sig-cli:latest",
      dialect: "hash-sig-cli",
    });
    expect(keyImageFor("devnet5-leanvm-b", "blake2s")).toEqual({
      image: "ghcr.io/lambdaclass/ethlambda:devnet5-leanvm-b",
      dialect: "keygen",
    });
    expect(keyImageFor("devnet5-leanvm-b", "blake2s-spec")).toBeUndefined();
    expect(keyImageFor("devnet4", "blake2s")).toBeUndefined();
  });
});

describe("another slot time", () => {
  const READERS = ["ethlambda", "nlean", "ream"];
  const launchWith = (name, secondsPerSlot) =>
    launchRow({ name: `${name}_0` }, { top: { config: { secondsPerSlot } } });

  test.each(REAL.filter((name) => !READERS.includes(name)))("%s refuses it", async (name) => {
    await expect(launchWith(name, 8)).rejects.toThrow(`${name} has 4-second slots and cannot use secondsPerSlot: 8`);
  });

  test.each(["nlean", "ream"])("%s takes it", async (name) => {
    expect((await launchWith(name, 1)).warnings).toEqual([]);
  });

  test("ethlambda takes only longer slots, with a warning about older builds", async () => {
    await expect(launchWith("ethlambda", 3)).rejects.toThrow("ethlambda needs slots of 4 seconds or more");
    expect((await launchWith("ethlambda", 8)).warnings).toEqual([expect.stringContaining("ignore secondsPerSlot: 8")]);
  });
});

describe("lean-quickstart's per-client variables", () => {
  test("gean", async () => {
    const { args } = await launchRow({ name: "gean_0" }, { variables: { GEAN_SUBCOMMAND: "lean" } });
    expect(args.slice(0, 2)).toEqual(["lean", "--custom-network-config-dir"]);
  });

  test("zeam", async () => {
    const variables = {
      ZEAM_GLOBAL_FLAGS: " --console_log_level  debug ",
      ZEAM_DB_BACKEND: "rocksdb",
      ZEAM_CHAIN_WORKER: "off",
    };
    const launch = await launchRow({ name: "zeam_0" }, { variables });
    expect(launch.args.slice(0, 3)).toEqual(["--console_log_level", "debug", "node"]);
    expect(launch.args.slice(-2)).toEqual(["--db-backend", "rocksdb"]);
    expect(launch.warnings).toEqual([expect.stringContaining("ZEAM_CHAIN_WORKER=off has no effect")]);
  });

  test("nlean in a container", async () => {
    const variables = {
      NLEAN_DOCKER_IMAGE: "my/nlean:1",
      NLEAN_LOG_LEVEL: " Debug ",
      NLEAN_API_PORT: "7",
      NLEAN_DEBUG_DUMP_DIR: "/data/a b",
      NLEAN_DEBUG_DUMP_BLOCKS: "",
    };
    const launch = await launchRow({ name: "nlean_0", count: 1 }, { variables, tag: "ignored" });
    expect(launch.program.image).toBe("my/nlean:1");
    expect([valueOfFlag(launch, "--log"), valueOfFlag(launch, "--api-port")]).toEqual(["Debug", "7"]);
    expect(Object.entries(launch.env).filter(([name]) => name.startsWith("NLEAN"))).toEqual([
      ["NLEAN_DEBUG_DUMP_DIR", "/data/a b"],
    ]);
    expect(launch.warnings).toEqual([expect.stringContaining("looks for it on 5000")]);
  });

  test("nlean as a binary, unless the config says otherwise", async () => {
    const variables = { NLEAN_QUICKSTART_SETUP: "binary", NLEAN_REPO: "/src/nlean" };
    expect((await launchRow({ name: "nlean_0" }, { variables })).program).toEqual({
      mode: "binary",
      command: "/src/nlean/artifacts/lean-client/Lean.Client",
    });
    expect((await launchRow({ name: "nlean_0", mode: "docker" }, { variables })).program.mode).toBe("docker");
  });

  test("peam's image", async () => {
    const { program } = await launchRow({ name: "peam_0" }, { variables: { PEAM_DOCKER_IMAGE: "my/peam:1" } });
    expect(program.image).toBe("my/peam:1");
  });

  test.each(["lighthouse", "grandine"])("%s has no binary unless one is named", async (name) => {
    const row = { name: `${name}_0`, mode: "binary" };
    expect((await launchRow(row, { variables: { [`${name}_bin`]: "/opt/x" } })).program.command).toBe("/opt/x");
    await expect(launchRow(row)).rejects.toThrow(`--binary ${name}=PATH`);
  });
});

describe("quirks", () => {
  test("a node that is not a bootnode gets its own config", async () => {
    const changes = { ownConfigFolder: "extra" };
    expect(valueOfFlag(await launchRow({ name: "zeam_0" }), "--validator-config")).toBe("genesis_bootnode");
    expect(valueOfFlag(await launchRow({ name: "zeam_0" }, changes), "--validator-config")).toBe("/config/extra");
    expect(valueOfFlag(await launchRow({ name: "ethlambda_0", mode: "binary" }, changes), "--validator-config")).toBe(
      "/net/staged/extra/validator-config.yaml",
    );
  });

  test("lantern gets the row's devnet, and its httpPort when there is no apiPort", async () => {
    const launch = await launchRow({ name: "lantern_0", devnet: "abc", apiPort: undefined, httpPort: 5154 });
    expect([valueOfFlag(launch, "--devnet"), valueOfFlag(launch, "--http-port")]).toEqual(["abc", "5154"]);
  });

  test("peam.conf has host paths for a binary, the first validator's index and every subnet's topic", async () => {
    const rows = [
      { name: "sim_0", count: 3 },
      { name: "peam_0", mode: "binary" },
    ];
    const request = requestFor(networkOf(rows, { config: { attestation_committee_count: 2 } }), {
      name: "peam_0",
      genesisTime: 77,
    });
    const { files, warnings } = await (await builtIn("peam")).launch(request);
    const topic = (name) => `/leanconsensus/12345678/${name}/ssz_snappy`;
    expect(files["peam.conf"].split("\n")).toEqual(
      expect.arrayContaining([
        "genesis_time=77",
        "node_key_path=/net/staged/peam_0.key",
        "local_validator_index=3",
        "validator_count=4",
        `allowed_topics=${["block", "aggregation", "attestation_0", "attestation_1"].map(topic)}`,
      ]),
    );
    expect(warnings).toEqual([]);
  });

  test("on request peam gets every validator's keys under its own names, and its index from validators.yaml", async () => {
    const network = networkOf([{ name: "peam_0" }, { name: "sim_0", count: 2 }]);
    const peam = await builtIn("peam");
    const variables = { PEAM_KEY_LINKS: "1" };
    const launch = await peam.launch(requestFor(network, { variables }));
    expect(valueOfFlag(launch, "--validator-keys")).toBe("/data/hash-sig-keys");
    expect(Object.keys(launch.links).filter((path) => /_(attestation|proposal)_[ps]k\.ssz$/.test(path))).toHaveLength(
      12,
    );
    expect(launch.links).toMatchObject({
      "validators.yaml": "/config/validators.yaml",
      "hash-sig-keys/validator_0_attestation_sk.ssz": "/config/hash-sig-keys/validator_0_attester_key_sk.ssz",
      "hash-sig-keys/validator_2_proposal_pk.ssz": "/config/hash-sig-keys/validator_2_proposer_key_pk.ssz",
      "hash-sig-keys/validator_2_proposer_key_pk.ssz": "/config/hash-sig-keys/validator_2_proposer_key_pk.ssz",
    });
    const single = await peam.launch(requestFor(network, { variables, keyForm: "single" }));
    expect(valueOfFlag(single, "--validator-keys")).toBe("/config/hash-sig-keys");
    expect(Object.keys(single.links)).toEqual(["validators.yaml"]);
  });

  test.each([
    [{ count: 0 }, /"count: 0"\. Give gean_0 a validator/],
    [{ enrFields: { ip6: "::1", quic: 9100 } }, /no "ip"\. Give gean_0 an IPv4 address/],
  ])("lantern warns of another client's row with %o", async (row, warning) => {
    const warningsWith = async (other) =>
      (
        await (
          await builtIn("lantern")
        ).launch(requestFor(networkOf([{ name: "lantern_0" }, { name: "gean_0", ...other }])))
      ).warnings;
    expect(await warningsWith(row)).toEqual([expect.stringMatching(warning)]);
    expect(await warningsWith({ enrFields: { ip: "127.0.0.1", ip6: "::1", quic: 9100 } })).toEqual([]);
  });

  test("gean warns of keys that are added to config.yaml", async () => {
    const warningsWith = async (top) => (await launchRow({ name: "gean_0", count: 2 }, { top })).warnings;
    expect(await warningsWith({ chainConfig: { SIZE: 2 } })).toEqual([
      expect.stringContaining("chainConfig adds SIZE"),
    ]);
    expect(await warningsWith({})).toEqual([]);
  });

  test("a second grandine on a host gets a discovery port of its own", async () => {
    const rows = [1, 2, 1].map((host, at) => ({ name: `grandine_${at}`, ip: `203.0.113.${host}` }));
    const network = networkOf(rows, { deployment_mode: "ansible" });
    const client = await builtIn("grandine");
    const launches = await Promise.all(rows.map(({ name }) => client.launch(requestFor(network, { name }))));
    expect(launches.map((launch) => valueOfFlag(launch, "--discovery-port"))).toEqual([undefined, undefined, "8085"]);
    expect(launches[2].extraPorts).toEqual([{ port: 8085, protocol: "udp", role: "discovery" }]);
  });

  test.each([
    [{ name: "zeam_0", apiPort: 8000 }, {}, "refuses one port"],
    [{ name: "grandine_0", apiPort: 8000 }, {}, "both are 8000"],
    [{ name: "peam_0", count: 2 }, {}, "exactly one validator"],
    [{ name: "gean_0", count: 2 }, { top: everything.top }, "committee count other than 1"],
    [{ name: "gean_0", count: 2 }, { checkpointSyncUrl: URL }, "stay behind after a checkpoint sync"],
    [{ name: "gean_0" }, {}, "one validator will not finalize"],
  ])("%o is warned of", async (row, changes, warning) => {
    expect((await launchRow(row, changes)).warnings).toEqual([expect.stringContaining(warning)]);
    expect((await launchRow({ name: row.name, count: row.name === "gean_0" ? 2 : 1 })).warnings).toEqual([]);
  });
});

describe("the stand-in", () => {
  test("is a binary on loopback, under any profile and slot time", async () => {
    const top = { config: { profile: "devnet5-leanvm-b", secondsPerSlot: 1 } };
    const launch = await launchRow({ name: "sim_0" }, { top });
    expect(launch.program).toEqual({ mode: "binary", command: builtFile("sim/sim.js") });
    expect(launch.args).not.toContain("--http-address");
    expect((await builtIn("sim")).isStandIn).toBe(true);
  });

  test("on a remote host, is an image named for its content, and listens on every address", async () => {
    const launch = await launchRow(
      { name: "sim_0", ip: "203.0.113.1" },
      { top: { deployment_mode: "ansible" }, tag: "x" },
    );
    expect(launch.program).toMatchObject({
      image: expect.stringMatching(/^spin-node-sim:[0-9a-f]{12}$/),
      buildContext: builtFile("sim"),
    });
    expect(valueOfFlag(launch, "--http-address")).toBe("0.0.0.0");
  });

  test("is not built when another image is named", async () => {
    expect((await launchRow({ name: "sim_0", image: "a:b" })).program).toEqual({
      mode: "docker",
      image: "a:b",
      options: {},
    });
  });
});
