import { mkdtempSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { builtFile } from "../../base/package-paths.ts";
import { randomP2pKey } from "../../config/nodes/p2p-key.ts";
import { QUICK_SIM_SETTINGS } from "../../config/render/starter.ts";
import { layoutOf } from "../../devnet/state/layout.ts";
import { readRecord } from "../../devnet/state/record.ts";
import { writeFiles } from "./folders.ts";
import { importImage } from "./images.ts";

/** A config with `count` nodes dealt round the addresses. `rows` adds keys to rows, by name; `top` to the file. */
export function remoteConfig(
  addresses,
  { count = addresses.length, client = "sim", rows = {}, config = {}, ...top } = {},
) {
  const validators = Array.from({ length: count }, (_, index) => {
    const place = Math.floor(index / addresses.length);
    const name = `${client}_${index}`;
    const enrFields = { ip: addresses[index % addresses.length], quic: 9001 + place };
    return {
      name,
      privkey: randomP2pKey(),
      enrFields,
      metricsPort: 8081 + place,
      apiPort: 5051 + place,
      count: 1,
      ...rows[name],
    };
  });
  const settings = { ...QUICK_SIM_SETTINGS, activeEpoch: 10, keyType: "hash-sig", ...config };
  return { shuffle: "roundrobin", deployment_mode: "ansible", config: settings, ...top, validators };
}

/** A network folder on the controller of `startHosts`, and the built CLI run there. */
export function remoteNetwork(lab, config, { files = {}, env = {}, folder = "net" } = {}) {
  const root = mkdtempSync(join(lab.dir, "work-"));
  const dir = join(root, folder);
  const save = () => writeFiles(dir, { "genesis/validator-config.yaml": stringify(config) });
  save();
  writeFiles(dir, files);
  const command = [process.execPath, builtFile("cli/bin/spin-node.js")];
  const fullEnv = {
    NETWORK_DIR: dir,
    NO_COLOR: "1",
    SSH_AUTH_SOCK: undefined,
    DOCKER_HOST: "unix:///nonexistent",
    ...env,
  };
  const run = (words, options = {}) =>
    lab.controller.run(words, {
      cwd: root,
      reject: false,
      all: true,
      stdin: "ignore",
      ...options,
      env: { ...fullEnv, ...options.env },
    });
  const spin = (args, options) => run([...command, ...args], options);
  const ok = async (args, options) => {
    const result = await spin(args, options);
    if (result.exitCode !== 0) throw new Error(`spin-node ${args.join(" ")}\n${result.all}`);
    return result;
  };
  const login = ["--sshKey", lab.sshKey, "--useRoot"];
  return {
    dir,
    config,
    /** Writes `config` again, after a change. */
    save,
    command,
    login,
    run,
    spin,
    ok,
    deploy: (...flags) => ok(["--node", "all", ...login, ...flags]),
    tryDeploy: (...flags) => spin(["--node", "all", ...login, ...flags]),
    stop: (...flags) => ok(["--stop", ...login, ...flags]),
    finalizes: async (slot = 1) =>
      JSON.parse((await ok(["wait", "--finalized", String(slot), "--timeout", "150", "--json"])).stdout),
    status: async () => JSON.parse((await spin(["status", "--json"])).stdout),
    record: () => readRecord(layoutOf(dir)),
    read: (path) => readFileSync(join(dir, path), "utf8"),
  };
}

/** What Docker says of every container on the hosts, by name. */
export async function containersOn(hosts) {
  const lists = await Promise.all(hosts.map((host) => host.sh("docker ps -aq | xargs -r docker inspect")));
  return Object.fromEntries(
    lists.flatMap((text) => JSON.parse(text || "[]")).map((found) => [found.Name.slice(1), found]),
  );
}

/** Changes whenever a container is replaced or restarted. */
export async function startsOn(hosts) {
  const entries = Object.entries(await containersOn(hosts));
  return Object.fromEntries(entries.map(([name, { Id, State }]) => [name, `${Id} ${State.Status} ${State.StartedAt}`]));
}

/** A plugin client that starts in milliseconds: it logs its arguments, then serves `/metrics`. */
export const ECHO_PLUGIN = {
  "client-cmds/echo-cmd.mjs": `export default { name: "echo", images: "echo:test", anySlotTime: true, args: (node) => [node.ports.metrics, node.name] };`,
};

export const ECHO_SCRIPT = `#!/bin/sh
for word; do echo "arg <$word>"; done
echo "env <$NOTE>" >&2
[ -z "$CRASH" ] || exit 3
trap "exit 0" TERM
mkdir -p /tmp/www && echo "lean_head_slot 7" > /tmp/www/metrics
busybox httpd -f -p "$1" -h /tmp/www &
wait
`;

export const importEchoImage = (host, name = "echo:test", changes = []) =>
  importImage(host.dockerHost, name, {
    files: { "/echo": ECHO_SCRIPT },
    changes: ['ENTRYPOINT ["/echo"]', ...changes],
  });

/** Text that a shell, Jinja, YAML or systemd would each change if it were given the chance. */
export const AWKWARD_WORDS = [
  "{{ 1 + 1 }}",
  "{% raw %}",
  `it's "quoted"`,
  "$HOME",
  `a$\${HOME}b`,
  "%h 100%",
  ";",
  "back\\slash",
  "",
  "007",
  "ünï ☃",
];
