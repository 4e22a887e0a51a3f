import { expect, test } from "vitest";
import { noProxyFor } from "../../../devnet/plan/no-proxy.ts";
import { testNetwork } from "../../support/devnet.ts";

const PROXY = "http://127.0.0.1:1";
const hosts = () => ["10.0.0.1", "127.0.0.1"];

test("the user's exceptions stay, in both spellings, and without a proxy nothing is set", () => {
  const list = "a.example,b.example,localhost,127.0.0.1,127.0.0.0/8,::1,10.0.0.1";
  const variables = { ALL_PROXY: PROXY, no_proxy: "a.example", NO_PROXY: "b.example, a.example" };
  expect(noProxyFor(variables, hosts)).toEqual({ no_proxy: list, NO_PROXY: list });
  expect(noProxyFor({ https_proxy: PROXY, NO_PROXY: "*" }, hosts)).toEqual({ no_proxy: "*", NO_PROXY: "*" });
  expect(noProxyFor({ http_proxy: "", no_proxy: "a.example" }, hosts)).toEqual({});
});

test.each([
  ["local", ["sim_0", "zeam_0"]],
  ["ansible", ["zeam_0"]],
])("in %s mode, each node that sees a proxy gets the exceptions", async (mode, expected) => {
  const net = await testNetwork({
    clients: { sim: 1, zeam: 2 },
    config: { secondsPerSlot: 4 },
    rows: { zeam_0: { env: { HTTP_PROXY: PROXY } } },
    env: { http_proxy: PROXY },
  });
  const flags = ["--node", "all", "--generateGenesis", "--dry-run", "--json", "--deploymentMode", mode];
  const { nodes } = JSON.parse((await net.ok(flags)).stdout);
  expect(nodes.filter((node) => JSON.stringify(node).includes("no_proxy")).map(({ name }) => name)).toEqual(expected);
});
