import { join } from "node:path";
import { expect, test } from "vitest";
import { readUpstreamsFile, withHostResolved } from "../../../monitor/server/upstreams-file.ts";
import { renderUpstreams } from "../../../monitor/server/write-upstreams.ts";
import { tempDir } from "../../support/folders.ts";
import { networkOf } from "../fake-node.ts";

function read(content) {
  const warnings = [];
  const text = typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content);
  const network = readUpstreamsFile(join(tempDir({ "u.json": text }), "u.json"), (message) => warnings.push(message));
  return { network, warnings };
}

const one = { upstreams: [{ name: "a_0", url: "http://127.0.0.1:1" }] };

test("a written file gives back all that findings need", () => {
  const servers = [1, 2, 3].map((port) => ({ url: `http://127.0.0.1:${port}` }));
  const network = networkOf(servers, { genesisTime: 99, secondsPerSlot: 1, committeeCount: 2 });
  Object.assign(network.nodes[1], { metricsUrl: "http://[::1]:9", api: { lacksFinalizedBlock: true } });
  const nodes = network.nodes.map(({ startedAt, ...node }) => node);
  expect(read(renderUpstreams(network))).toMatchObject({ network: { ...network, nodes }, warnings: [] });
});

test.each([
  ["a byte order mark", `\ufeff${JSON.stringify(one)}\r\n`],
  ["UTF-16", Buffer.from(`\ufeff${JSON.stringify(one)}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${JSON.stringify(one)}`, "utf16le").swap16()],
])("is read with %s", (_name, content) => expect(read(content).network.nodes).toMatchObject([{ client: "a" }]));

test("a malformed or repeated entry is left out and named", () => {
  const { network, warnings } = read({
    upstreams: [...one.upstreams, { name: "b", url: "b:80" }, ...one.upstreams, 7],
  });
  expect(network.nodes).toHaveLength(1);
  expect(warnings).toEqual([
    expect.stringContaining('upstreams[1] is left out. url is "b:80". Give an http:// or https:// URL.'),
    expect.stringContaining("upstreams[2] is left out. Its name is taken."),
    expect.stringContaining("upstreams[3] is left out. It is 7."),
  ]);
});

test.each([
  ["{", "is not readable JSON"],
  ["[]", "upstreams is missing. Give a list"],
  [{ upstreams: [] }, "has no usable upstream"],
  [Buffer.from('{\n"network": {"name": "café"}}', "latin1"), "line 2 is not UTF-8"],
  [{ ...one, network: { genesis_time: 1_797_844_003_000 } }, "network.genesis_time is 1797844003000. Give seconds"],
  [{ ...one, format: 2 }, "format is 2. Give 1"],
  [{ ...one, network: { genesis_root: "0x12" } }, 'network.genesis_root is "0x12". Give 0x and 64 hex digits'],
])("%j is refused", (content, message) => expect(() => read(content)).toThrow(message));

test("Docker's name for this machine is loopback only where it does not resolve", async () => {
  const { network } = read({ upstreams: [{ name: "a", url: "http://host.docker.internal:5052" }] });
  const urlWith = async (resolve) => (await withHostResolved(network, resolve)).nodes[0].apiUrl;
  expect(await urlWith(() => Promise.reject(new Error("ENOTFOUND")))).toBe("http://127.0.0.1:5052");
  expect(await urlWith(async () => ({}))).toBe("http://host.docker.internal:5052");
  const mixed = read({ upstreams: [{ ...one.upstreams[0], metrics_url: "http://host.docker.internal:9" }] }).network;
  expect((await withHostResolved(mixed, () => Promise.reject())).nodes[0].metricsUrl).toBe("http://127.0.0.1:9");
});
