import { readdirSync } from "node:fs";
import { testNetwork } from "../../support/devnet.ts";

/** A network of four stand-ins in `namespace`, and a way to run a shipped scenario on a new genesis of it. */
export async function shippedRunner(namespace, dockerHost, mode) {
  const net = await testNetwork({
    via: namespace.via,
    env: { DOCKER_HOST: dockerHost },
    overrides: { sim: { args: ["--send-from-random-port"] } },
  });
  const flags = ["--generateGenesis", "--mode", mode, "--prefix", net.prefix, "--pull", "missing", "--json"];
  const reports = ["--report", "out/report.html", "--junit", "out/junit.xml", "--out", "out"];
  return {
    net,
    run: (name) => net.spin(["scenario", name, ...flags, ...reports]),
    written: () => readdirSync(`${net.root}/out`).sort(),
  };
}
