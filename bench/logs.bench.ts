import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import { builtFile } from "../base/package-paths.ts";
import { spinNode } from "../test/support/cli.ts";
import { usageOf } from "./measure.ts";

const MB = 2 ** 20;
const SIZES = [100, 1000];
const LINE = `INFO imported block slot=1234 root=0x${"5c1e".repeat(16)} proposer=3 parent=0x9f3a77 took=12ms\n`;
const aboutOneMb = (text) => Buffer.from(text.repeat(Math.ceil(MB / text.length)), "latin1");

const peakOf = async (...args) => (await usageOf(...args)).peakMib;

/** A stopped network of one node. Returns a function that grows its log and its timeline to so many MB. */
async function stoppedNetwork(dir) {
  const flags = { cwd: dir, reject: true, env: { XDG_STATE_HOME: dir } };
  const net = ["--network-dir", "net"];
  await spinNode(["init", "net", "--clients", "sim:1"], flags);
  await spinNode([...net, "--node", "all", "--generateGenesis", "--detach", "--skip-leanpoint", "--skip-nemo"], flags);
  await spinNode([...net, "--stop"], flags);
  const state = join(dir, "net/data/.spin-node");
  const { genesisRoot, genesisTime, secondsPerSlot } = JSON.parse(readFileSync(join(state, "run.json"), "utf8")).chain;
  const header = { format: 1, genesisRoot, genesisTime, secondsPerSlot, nodes: [{ name: "sim_0", client: "sim" }] };
  writeFileSync(join(state, "timeline.jsonl"), `${JSON.stringify(header)}\n`);
  const slotLine = (slot) =>
    `{"slot":${slot},"proposer":null,"block":"missed","root":null,"seen":{"sim_0":120},"resolutionMs":100,"absent":[],"reorgs":[],"head":1,"justified":1,"finalized":1}\n`;
  const [lines, slotsPerMb] = [aboutOneMb(LINE), Math.ceil(MB / slotLine(1e6).length)];
  let size = 0;
  return (wanted) => {
    for (; size < wanted; size++) {
      appendFileSync(join(dir, "net/data/sim_0/stdout.log"), lines);
      const slots = Array.from({ length: slotsPerMb }, (_, place) => slotLine(size * slotsPerMb + place));
      appendFileSync(join(state, "timeline.jsonl"), slots.join(""));
    }
  };
}

/** An engine keeps only 100 MB for a container of ours, so a server that speaks its protocol gives the backlog. */
async function catchUpPeak(dir, size) {
  const frames = aboutOneMb(`\x01\0\0\0\0\0\0${String.fromCharCode(LINE.length)}${LINE}`);
  const socket = join(dir, "engine.sock");
  const server = createServer((request, response) => {
    if (request.url.includes("/logs")) Readable.from(Array(size).fill(frames)).pipe(response);
    else response.end('{"Arch":"amd64"}');
  }).listen(socket);
  const from = (path) => JSON.stringify(pathToFileURL(builtFile(path)));
  const program = `
    import { connectEngine } from ${from("devnet/docker/engine.js")};
    import { copyOutput } from ${from("devnet/docker/output.js")};
    import { logWriters } from ${from("devnet/runners/local/logs/writer.js")};
    import { keepHeapSmall } from ${from("cli/small-heap.js")};
    keepHeapSmall(); // As the supervisor and \`logs\` do.
    await copyOutput(await connectEngine({ host: "unix://${socket}" }, false), "a", logWriters("caught-up"), 0, 1);`;
  mkdirSync(join(dir, "caught-up"), { recursive: true });
  return peakOf(dir, ["--input-type=module", "-e", program]).finally(() => server.close());
}

export default async function* rows() {
  const dir = mkdtempSync(join(tmpdir(), "spin-bench-"));
  const spin = (...args) => [builtFile("cli/bin/spin-node.js"), ...args, "--network-dir", "net"];
  const works = {
    "`logs` into a pipe that waits 2 s": () => peakOf(dir, spin("logs"), "| (sleep 2; cat > /dev/null)"),
    "`bundle`": () => peakOf(dir, spin("bundle", "--out", "bundle.tgz")),
    "`timeline`": () => peakOf(dir, spin("timeline")),
    "catching up on a container's output": (size) => catchUpPeak(dir, size),
  };
  try {
    const growTo = await stoppedNetwork(dir);
    const peaks = Object.values(works).map(() => []);
    for (const size of SIZES) {
      growTo(size);
      for (const [place, work] of Object.values(works).entries()) peaks[place].push(await work(size));
    }
    for (const [place, name] of Object.keys(works).entries()) {
      const [small, large] = peaks[place];
      yield {
        work: `Peak memory of ${name}, from 100 MB to 1 GB`,
        measured: `${small.toFixed(0)} → ${large.toFixed(0)} MiB`,
        target: "within 25%",
        met: large <= small * 1.25,
      };
    }
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
