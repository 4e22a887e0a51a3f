import { importImage } from "./images.ts";

/** A client for container tests that starts in milliseconds: it logs a line, then serves the health route. */
export const IDLE_PLUGIN = {
  "client-cmds/idle-cmd.mjs": `export default { name: "idle", images: "idle:test", anySlotTime: true, args: (node) => ["--api-port", node.ports.api] };`,
};

/** `before` is shell text that runs first. */
export function importIdleImage(host, name = "idle:test", before = "", changes = []) {
  const script = `#!/bin/sh\necho started\n${before}\ntrap "exit 0" TERM\nwhile [ $# -gt 1 ]; do case $1 in --api-port | --http-port) port=$2 ;; esac; shift; done\nhttpd -f -p "127.0.0.1:$port" -h /www &\nwait\n`;
  return importImage(host, name, {
    files: { "/idle": script, "/www/lean/v0/health": "" },
    changes: ['ENTRYPOINT ["/idle"]', ...changes],
  });
}
