import { importImage } from "./images.ts";

/** A client for container tests that starts in milliseconds: it logs a line, then serves `/metrics` on its metrics port. */
export const IDLE_PLUGIN = {
  "client-cmds/idle-cmd.mjs": `export default { name: "idle", images: "idle:test", anySlotTime: true, args: (node) => [node.ports.metrics] };`,
};

/** `before` is shell text that runs first. */
export function importIdleImage(host, name = "idle:test", before = "", changes = []) {
  const script = `#!/bin/sh\necho started\n${before}\ntrap "exit 0" TERM\nhttpd -f -p "127.0.0.1:$1" -h /www &\nwait\n`;
  return importImage(host, name, {
    files: { "/idle": script, "/www/metrics": "" },
    changes: ['ENTRYPOINT ["/idle"]', ...changes],
  });
}
