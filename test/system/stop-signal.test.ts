import { expect, inject, onTestFinished, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { scriptClient } from "../support/fake-client.ts";
import { HOST_PROGRAMS, startHosts } from "../support/hosts.ts";
import { remoteConfig, remoteNetwork } from "../support/hosts-network.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { lacks } from "../support/programs.ts";
import { REPORT_SIGINT, withStopSignal } from "../support/stop-signal.ts";

// remote-hosts.test.ts covers a binary under systemd.

const SCRIPT = 'process.on("SIGINT", () => { console.log("got SIGINT"); process.exit(); });';

test("a binary gets its client's stop signal, from --stop and from the end of a start", async () => {
  const net = await testNetwork({ clients: { neat: 1 }, files: withStopSignal(scriptClient("neat", SCRIPT)) });
  const count = () => net.read("data/neat_0/stdout.log").match(/got SIGINT/g)?.length;
  await net.start();
  await net.ok(["--stop"]);
  expect(count()).toBe(1);

  const run = net.foreground(["--node", "all"]);
  await run.shows(/Ctrl-C/);
  run.child.kill("SIGTERM");
  await run.child;
  expect(count()).toBe(2);
});

test.skipIf(lacks("dockerd"))("a container gets it", async () => {
  const DOCKER_HOST = inject("dockerHost");
  const image = await importIdleImage(DOCKER_HOST, "idle:sigint", REPORT_SIGINT);
  const files = withStopSignal(IDLE_PLUGIN);
  const net = await testNetwork({ clients: { idle: 1 }, overrides: { idle: { image } }, files, env: { DOCKER_HOST } });
  await net.start();
  await net.ok(["--stop"]);
  expect(net.read("data/idle_0/stdout.log")).toContain("got SIGINT");
});

test.skipIf(lacks(...HOST_PROGRAMS))("a container on a host gets it", async () => {
  const lab = await startHosts(1);
  onTestFinished(() => lab.remove());
  const [host] = lab.hosts;
  await importIdleImage(host.dockerHost, "idle:test", REPORT_SIGINT);
  const config = remoteConfig([host.address], { client: "idle" });
  const net = remoteNetwork(lab, config, { files: withStopSignal(IDLE_PLUGIN) });
  await net.deploy();
  await net.ok(["--stop"]);
  expect((await net.ok(["logs"])).stdout).toContain("got SIGINT");
});
