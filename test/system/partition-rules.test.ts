import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { healRules, partitionRules } from "../../devnet/runners/shared/partition/rules.ts";
import { recordOf } from "../experiments/scenario/peers.ts";
import { networkNamespace } from "../support/namespace.ts";
import { lacks } from "../support/programs.ts";
import { until } from "../support/until.ts";

const [LEFT, RIGHT] = ["203.0.113.1", "203.0.113.2"];
const PEERS = { a: [LEFT, 9001], b: [LEFT, 9002], c: [RIGHT, 9001], d: [RIGHT, 9002] };

// Each line on stdin is a word that the host's nodes send to all others by UDP, and that the host sends by TCP.
const HOST = `
  const [peers, host] = [Object.entries(JSON.parse(process.argv[1])), process.argv[2]];
  const net = require("node:net");
  const sockets = peers.filter(([, [ip]]) => ip === host).map(([name, [, port]]) => {
    net.createServer((peer) => peer.on("data", (text) => console.log(text + ">" + name))).listen(port);
    return [name, require("node:dgram").createSocket("udp4").on("message", (text) => console.log(text + ">" + name)).bind(port)];
  });
  console.log("ready");
  require("node:readline").createInterface(process.stdin).on("line", (word) => {
    for (const [to, [ip, port]] of peers) {
      for (const [from, socket] of sockets) if (from !== to) socket.send(word + " " + from, port, ip);
      if (ip !== host) net.connect(port, ip).on("error", () => {}).end(word + " tcp");
    }
  }).on("close", () => process.exit());`;

test.skipIf(lacks("nft", "ip"))("on two hosts with two nodes each, packets pass inside the groups only", async () => {
  const hosts = { [LEFT]: await networkNamespace(), [RIGHT]: await networkNamespace() };
  await hosts[LEFT].run(`ip link add wire type veth peer name wire netns ${hosts[RIGHT].pid}`.split(" "));
  let heard = "";
  const programs = [];
  for (const [address, { run, via }] of Object.entries(hosts)) {
    await run(["sh", "-ec", `ip address add ${address}/24 dev wire; ip link set wire up`]);
    const program = execa(via[0], [via[1], process.execPath, "-e", HOST, JSON.stringify(PEERS), address]);
    program.stdout.on("data", (chunk) => {
      heard += chunk;
    });
    onTestFinished(() => void program.stdin.end());
    programs.push(program);
  }
  await until("both hosts listen", () => heard.match(/ready/g)?.length === 2);

  const linksOf = (word) => [...new Set(heard.match(new RegExp(`(?<=^${word} )\\S+`, "gm")))].sort();
  const send = (word, count) =>
    until(`${count} links carry ${word}`, () => {
      for (const program of programs) program.stdin.write(`${word}\n`);
      return linksOf(word).length >= count;
    });
  const apply = (rulesFor) =>
    Promise.all(
      Object.entries(hosts).map(([address, { run }]) => run(["nft", "-f", "-"], { input: rulesFor(address) })),
    );
  /** What passed during a partition. A round after it proves that nothing was merely late. */
  const passing = async (word, groups, count) => {
    await apply((address) => partitionRules("t", recordOf(PEERS), groups, { addresses: [address] }));
    await send(word, count);
    const links = linksOf(word);
    await apply(() => healRules("t"));
    await send(`${word}-healed`, 16);
    // TCP tries again after the heal; UDP does not.
    const udp = (all) => all.filter((link) => !link.startsWith("tcp"));
    expect(udp(linksOf(word))).toEqual(udp(links));
    return links.join(" ");
  };

  await send("before", 16);
  expect(
    await passing(
      "hosts",
      [
        ["a", "b"],
        ["c", "d"],
      ],
      4,
    ),
  ).toBe("a>b b>a c>d d>c");
  expect(await passing("lone", [["a"], ["b", "c", "d"]], 9)).toBe("b>c b>d c>b c>d d>b d>c tcp>b tcp>c tcp>d");
  expect(
    await passing(
      "across",
      [
        ["a", "c"],
        ["b", "d"],
      ],
      8,
    ),
  ).toBe("a>c b>d c>a d>b tcp>a tcp>b tcp>c tcp>d");
  expect([await hosts[LEFT].tables(), await hosts[RIGHT].tables()]).toEqual([[], []]);
});
