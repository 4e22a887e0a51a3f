import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { connectEngine } from "../../../devnet/docker/engine.ts";
import { refuseUnsharedFolder, sharesHostNetwork } from "../../../devnet/docker/host-network.ts";
import { layoutOf } from "../../../devnet/state/layout.ts";
import { tempDir } from "../../support/folders.ts";

// Real engines are in test/system/vm-engine.test.ts. These are the products that cannot run here.
async function engineNamed(OperatingSystem, refusal = "dial tcp: connect: connection refused") {
  const server = createServer((request, response) => {
    if (request.method === "GET") response.end(JSON.stringify({ OperatingSystem }));
    else response.writeHead(500).end(JSON.stringify({ message: refusal }));
  }).listen(join(tempDir(), "sock"));
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  return connectEngine({ host: `unix://${server.address()}` });
}

const MAC_SETTINGS = "Library/Group Containers/group.com.docker/settings-store.json";

test.each([
  ["Docker Desktop", { [MAC_SETTINGS]: "{}" }, false],
  ["Docker Desktop", { [MAC_SETTINGS]: '{"HostNetworkingEnabled": true}' }, true],
  ["Docker Desktop", { ".docker/desktop/settings.json": '{"hostNetworkingEnabled": true}' }, true],
  ["Docker Desktop", {}, false],
  ["OrbStack", {}, true],
  ["Ubuntu 24.04", { [MAC_SETTINGS]: '{"HostNetworkingEnabled": true}' }, false],
])("whether %s with %j shares the host network", async (system, files, isShared) => {
  expect(await sharesHostNetwork(await engineNamed(system), { HOME: tempDir(files) })).toBe(isShared);
});

test("an engine that refuses the probe is taken to be a local one, on Linux", async () => {
  const engine = await engineNamed("Fedora", "authorization denied by plugin");
  expect(await sharesHostNetwork(engine, {})).toBe(process.platform === "linux");
});

test("SPIN_NODE_DOCKER_NETWORK overrules the probe, and a wrong value is refused", async () => {
  const engine = await engineNamed("Ubuntu");
  expect(await sharesHostNetwork(engine, { SPIN_NODE_DOCKER_NETWORK: "host" })).toBe(true);
  expect(await sharesHostNetwork(await engineNamed("OrbStack"), { SPIN_NODE_DOCKER_NETWORK: "bridge" })).toBe(false);
  await expect(sharesHostNetwork(engine, { SPIN_NODE_DOCKER_NETWORK: "nat" })).rejects.toThrow("Give host or bridge");
});

test("an engine on another machine is not told to share the folder", async () => {
  const engine = await engineNamed("Ubuntu", 'invalid mount config for type "bind": bind source path does not exist');
  const remote = { ...engine, address: { host: "ssh://me@localhost.example" } };
  await expect(refuseUnsharedFolder({ layout: layoutOf(tempDir()) }, remote)).rejects.toThrow(
    "--deploymentMode ansible",
  );
});
