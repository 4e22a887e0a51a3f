/** Plugins for `testNetwork({ files })`: tiny programs that misbehave in one way each, and start in milliseconds. */
const SERVE = `require("node:http").createServer((_, answer) => answer.end("ok")).listen(process.argv[1], "127.0.0.1");`;

/** A client whose binary is Node.js, running `script` and then answering on its API port. */
export function scriptClient(name, script = "", { serves = true, rejoinSeconds = 0 } = {}) {
  const args = `["-e", ${JSON.stringify(script + (serves ? SERVE : ""))}, "--", node.ports.api, node.dirs.data]`;
  return {
    [`client-cmds/${name}-cmd.mjs`]: `export default { name: "${name}", binary: process.execPath, anySlotTime: true, rejoinSeconds: ${rejoinSeconds}, args: (node) => ${args} };`,
  };
}
