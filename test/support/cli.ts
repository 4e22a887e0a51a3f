import { execa } from "execa";
import { builtFile } from "../../base/package-paths.ts";

// Unless a test says otherwise, a command finds no engine and none of the developer's settings.
const ISOLATED = {
  DOCKER_HOST: "unix:///nonexistent/docker.sock",
  NETWORK_DIR: undefined,
  SPIN_NODE_KEY_LIFE: undefined,
  PK_BINARY: undefined,
  HASH_SIG_CLI_BINARY: undefined,
  // Node.js would read these certificates at every start, which triples the time that it takes.
  NODE_EXTRA_CA_CERTS: undefined,
  NO_COLOR: "1",
};

const cli =
  (name) =>
  (args, { env = {}, via = [], ...options } = {}) => {
    const [program, ...words] = [...via, process.execPath, builtFile(`cli/bin/${name}.js`), ...args];
    return execa(program, words, {
      reject: false,
      all: true,
      stdin: "ignore",
      env: { ...ISOLATED, ...env },
      ...options,
    });
  };

/** Run the built commands. They never throw: check `exitCode`. Options are execa's; `via` is a command that runs them. */
export const spinNode = cli("spin-node");
export const generateGenesis = cli("generate-genesis");
