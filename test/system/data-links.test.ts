import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { tempDir } from "../support/folders.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { remoteConfig, remoteNetwork } from "../support/hosts-network.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

// Opens what peam opens, given peam's arguments, and leaves it in a file. It fails as peam does when one is missing.
const READER = `#!/bin/sh -e
while [ $# -gt 1 ]; do
  case $1 in --validator-keys) keys=$2 ;; --data-dir) data=$2 ;; --api-port) port=$2 ;; esac
  shift
done
cat "$data/validators.yaml" "$keys"/validator_0_attestation_sk.ssz "$keys"/validator_1_proposal_sk.ssz > "$data/read"
mkdir -p "$data/www/lean/v0"
touch "$data/www/lean/v0/health"
exec busybox httpd -f -p "$port" -h "$data/www"
`;
const WANTED = [
  "validators.yaml",
  "hash-sig-keys/validator_0_attester_key_sk.ssz",
  "hash-sig-keys/validator_1_proposer_key_sk.ssz",
];

describe.skipIf(lacks(...HOST_PROGRAMS))("a module's links lead to the genesis files", () => {
  let lab: Awaited<ReturnType<typeof startHosts>>;
  beforeAll(async () => {
    lab = await startHosts(1);
    const changes = ['ENTRYPOINT ["/reader"]', "USER 1234"];
    await importImage(lab.hosts[0].dockerHost, "reader:test", { files: { "/reader": READER }, changes });
  });
  afterAll(() => lab?.remove());

  test.each(["binary", "docker", "ansible"])("%s, at a first start and at a second", async (how) => {
    const [host] = lab.hosts;
    const binary = join(tempDir({ reader: READER }), "reader");
    await host.sh('chmod +x "$1"', binary);
    const config = remoteConfig([host.address], {
      count: 2,
      client: "peam",
      config: { secondsPerSlot: 4 },
      deployment_mode: how === "ansible" ? "ansible" : "local",
      clients: { peam: how === "binary" ? { binary } : { image: "reader:test" } },
    });
    const isRemote = how === "ansible";
    const env = { DOCKER_HOST: host.dockerHost, PEAM_KEY_LINKS: "1" };
    const net = remoteNetwork(isRemote ? lab : { ...lab, controller: host }, config, { env });
    const where = isRemote ? net.login : ["--detach"];
    const start = (...flags) => net.ok(["--node", "peam_0", "--skip-leanpoint", "--skip-nemo", ...where, ...flags]);
    const stop = () => net.ok(["--stop", ...(isRemote ? net.login : [])]);

    await start("--generateGenesis");
    await stop();
    await start();
    const read = readFileSync(join(isRemote ? host.opt("lean-quickstart") : net.dir, "data/peam_0/read"));
    await stop();
    expect(read.equals(Buffer.concat(WANTED.map((file) => readFileSync(join(net.dir, "genesis", file)))))).toBe(true);
  });
});
