import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt } from "../support/engine.ts";
import { importImage } from "../support/images.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

// From its first moment it sends to every node, from one random port and from ever new ones, and answers what it gets.
// Its API lists when it last heard each sender.
const CHATTER = `
  const [name, own, api, ...peers] = process.argv.slice(1);
  const heard = {};
  const open = () => require("node:dgram").createSocket("udp4").on("error", () => {}).on("message", (text) => (heard[text] = Date.now()));
  const [listener, dialer] = [open().bind(own), open()];
  let senders = new Set();
  listener.on("message", (text, { port }) => String(text).endsWith("dial") && senders.add(port));
  const send = () => {
    for (const port of senders) listener.send(name + " reply", port, "127.0.0.1");
    for (const port of peers.filter((port) => port !== own)) {
      dialer.send(name + " dial", port, "127.0.0.1");
      const fresh = open();
      fresh.send(name + " fresh", port, "127.0.0.1", () => fresh.close());
    }
  };
  send();
  setInterval(send, 50);
  process.on("SIGTERM", () => process.exit());
  require("node:http").createServer((_, answer) => answer.end(JSON.stringify(heard))).listen(api, "127.0.0.1");`;

const PLUGIN = `export default { name: "chat", binary: process.execPath, anySlotTime: true,
  args: (node) => ["-e", ${JSON.stringify(CHATTER)}, "--", node.name, node.ports.quic, node.ports.api, ...process.env.CHAT_PORTS.split(",")] };`;

const kindsFrom = (...names) => names.flatMap((name) => ["dial", "fresh", "reply"].map((kind) => `${name} ${kind}`));

describe.skipIf(lacks("nft", "ip", "dockerd"))("a partition of nodes that send from random ports", () => {
  test.each(["binary", "docker"])("cuts their traffic and no other, also across a restart: %s", async (mode) => {
    const namespace = await networkNamespace();
    const env = {};
    if (mode === "docker") {
      env.DOCKER_HOST = await namespace.startEngine();
      await importImage(env.DOCKER_HOST, "chat:1", {
        programs: { "/node": process.execPath },
        changes: ['ENTRYPOINT ["/node"]'],
      });
    }
    const files = { "client-cmds/chat-cmd.mjs": PLUGIN };
    const net = await testNetwork({ clients: { chat: 3 }, files, via: namespace.via, env });
    const ports = net.read("genesis/validator-config.yaml").match(/(?<=quic: )\d+/g);
    net.env.CHAT_PORTS = ports.join();
    await net.start("--pull", "never", ...(mode === "docker" ? ["--image", "chat=chat:1"] : []));
    const script = (code, ...args) => namespace.run([process.execPath, "-e", code, ...args]);
    const heardBy = async (index, since) => {
      const heard = JSON.parse(
        await script(
          "fetch(process.argv[1]).then((r) => r.text()).then(console.log)",
          net.record().nodes[index].apiUrl,
        ),
      );
      return Object.keys(heard)
        .filter((text) => heard[text] >= since)
        .sort();
    };
    const hears = (index, since, kinds) =>
      until(`chat_${index} hears ${kinds}`, async () => String(await heardBy(index, since)) === String(kinds));
    await hears(0, 0, kindsFrom("chat_1", "chat_2"));

    const { stdout, stderr } = await net.ok(["partition", "chat_0"]);
    expect([stdout, stderr]).toEqual([expect.stringMatching(/have dropped \d+ packet/), ""]);
    // By then, what was sent before the partition has been read.
    await hears(1, Date.now(), kindsFrom("chat_2"));
    const cutAt = Date.now();
    await net.ok(["restart", "--node", "chat_0,chat_2"]);
    await hears(1, Date.now(), kindsFrom("chat_2"));
    await script(
      'const s = require("node:dgram").createSocket("udp4"); s.send("other program", process.argv[1], "127.0.0.1", () => s.close())',
      ports[0],
    );
    await hears(0, 0, ["other program"]);
    expect(await heardBy(1, cutAt)).toEqual(kindsFrom("chat_2"));

    if (mode === "docker") {
      await dockerAt(env.DOCKER_HOST)("restart", `${net.prefix}-chat_0`);
      await until("chat_0 is back", () => heardBy(0, 0).catch(() => false));
      await until("the supervisor has renewed the rules", async () => {
        const since = Date.now();
        await until("chat_1 hears somebody", async () => (await heardBy(1, since)).length >= 3);
        return String(await heardBy(1, since)) === String(kindsFrom("chat_2"));
      });
    }

    const cgroups =
      (await namespace.run(["nft", "list", "ruleset"])).match(/(?<=level \d+ ").*spin_node_.*(?=")/g) ?? [];
    expect(cgroups).toHaveLength(mode === "binary" ? 3 : 0);
    await net.ok(["heal"]);
    await hears(0, Date.now(), kindsFrom("chat_1", "chat_2"));
    expect(cgroups.filter((path) => existsSync(`/sys/fs/cgroup/${path}`))).toEqual([]);
  });
});

describe.skipIf(lacks("nft", "ip"))("a partition that would have no effect", () => {
  test("fails, and leaves no rules, when the nodes are in another network namespace", async () => {
    const [theirs, ours] = [await networkNamespace(), await networkNamespace()];
    const net = await testNetwork({ clients: { sim: 2 }, via: theirs.via });
    await net.start();
    const { exitCode, stderr } = await net.spin(["partition", "sim_0"], { via: ours.via });
    expect([exitCode, stderr]).toEqual([1, expect.stringContaining("does not see the packets of sim_0 and sim_1")]);
    expect([await ours.tables(), net.record().partition]).toEqual([[], undefined]);
  });
});
