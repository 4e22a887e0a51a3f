import { readFileSync } from "node:fs";
import Docker from "dockerode";
import { builtFile } from "../../base/package-paths.ts";
import { importImage } from "../support/images.ts";

/** The images that the stored networks name. The stand-in's has the variables of `env`; every sidecar only sleeps. */
async function importStoredImages(dockerHost, env) {
  await importImage(dockerHost, "sim:stored", {
    programs: { "/usr/local/bin/node": process.execPath },
    files: { "/sim.mjs": readFileSync(builtFile("sim/sim.js")) },
    changes: [
      'ENTRYPOINT ["node", "/sim.mjs"]',
      ...Object.entries(env).map(([name, value]) => `ENV ${name}="${value}"`),
    ],
  });
  await importImage(dockerHost, "sidecar:stored", {
    files: { "/idle": '#!/bin/sh\ntrap "exit 0" TERM\nsleep 3600 &\nwait\n' },
    changes: ['ENTRYPOINT ["/idle"]'],
  });
}

/** Makes the containers of a stored containers.json again, with the names, labels and mounts that the release gave them. */
export async function restoreContainers(dockerHost, containersJson, env) {
  await importStoredImages(dockerHost, env);
  const engine = new Docker({ socketPath: dockerHost.replace("unix://", "") });
  for (const { name, isRunning, config } of JSON.parse(containersJson)) {
    const container = await engine.createContainer({ name, ...config });
    if (isRunning) await container.start();
  }
}
