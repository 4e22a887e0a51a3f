import { resolve } from "node:path";
import { onTestFinished } from "vitest";
import { startHosts } from "./hosts.ts";
import { remoteConfig, remoteNetwork } from "./hosts-network.ts";
import { importImage } from "./images.ts";

/** The clients whose devnet4 build a variable can name. Each image hands its arguments to the program. */
export const BINARIES = Object.fromEntries(
  ["gean", "ethlambda", "ream", "lantern"].map((client) => [client, pathIn(`${client.toUpperCase()}_BINARY`)]),
);

/** Absolute, since the commands run in another folder. */
export function pathIn(variable) {
  return process.env[variable] ? resolve(process.env[variable]) : undefined;
}

/** A command's `via`, for real clients: they bind every address. */
export const WITH_NO_WAY_OUT = ["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];

function importClient(dockerHost, client, binary) {
  const path = `/usr/local/bin/${client}`;
  const changes = [`ENTRYPOINT ["${path}"]`, "WORKDIR /app"];
  return importImage(dockerHost, `${client}:interop`, { programs: { [path]: binary }, changes });
}

/**
 * A node with one validator for each of `clients`, of which the first aggregates. With two, both votes are
 * needed, so finality proves that both nodes sign and are heard. It runs on a host with no way out, since real clients
 * bind every address. `how` is "binary", "docker" or "ansible". `keyCache` becomes `XDG_CACHE_HOME`.
 * `binaries` replaces the devnet4 builds, `args` go to every node, and `settings` change the file's `config:`.
 */
export async function realNetwork(clients, how, keyCache, { binaries = BINARIES, args = [], settings = {} } = {}) {
  const lab = await startHosts(1);
  onTestFinished(lab.remove);
  const [host] = lab.hosts;
  const isRemote = how === "ansible";
  const overrides = {};
  for (const client of new Set(clients)) {
    const binary = binaries[client];
    const program = how === "binary" ? { binary } : { image: await importClient(host.dockerHost, client, binary) };
    overrides[client] = { ...program, args };
  }
  const config = remoteConfig([isRemote ? host.address : "127.0.0.1"], {
    count: clients.length,
    config: {
      keyScheme: "poseidon",
      activeEpoch: 17,
      secondsPerSlot: 4,
      genesisOffset: isRemote ? 60 : 25,
      ...settings,
    },
    deployment_mode: isRemote ? "ansible" : "local",
    clients: overrides,
  });
  const names = clients.map((client, place) => `${client}_${place}`);
  config.validators = config.validators.map((row, place) => ({
    ...row,
    name: names[place],
    isAggregator: place === 0,
  }));
  const env = { XDG_CACHE_HOME: keyCache, ...(!isRemote && { DOCKER_HOST: host.dockerHost }) };
  const net = remoteNetwork(isRemote ? lab : { ...lab, controller: host }, config, { env });
  const where = isRemote ? net.login : ["--detach"];
  return {
    ...net,
    names,
    start: (...flags) =>
      net.ok(["--node", "all", "--generateGenesis", "--key-cache", "--skip-nemo", ...where, ...flags]),
    restartFromCheckpoint: (name, ...flags) => net.ok(["--restart-client", name, ...where, ...flags]),
    logOf: async (name) => (await net.ok(["logs", "--node", name])).all,
  };
}
