import { describe, expect, test } from "vitest";
import { stringify } from "yaml";
import { parseNetwork } from "../../../../config/load.ts";
import { fleetOf, withEarlierHosts } from "../../../../devnet/runners/ansible/hosts/hosts.ts";
import { remoteConfig } from "../../../support/hosts-network.ts";

const fleet = (addresses, options = {}, settings = {}) =>
  fleetOf(parseNetwork(stringify(remoteConfig(addresses, options)), "net.yaml"), settings);

describe("the inventory", () => {
  test("has one entry per host, the tooling host included", () => {
    const { hosts, root } = fleet(["192.0.2.1", "192.0.2.2"], {
      count: 5,
      tooling: { host: "192.0.2.2", user: "ops" },
    });
    expect(root).toBe("/opt/lean-quickstart");
    expect(hosts).toEqual([
      { name: "192.0.2.1", address: "192.0.2.1", services: ["sim_0", "sim_2", "sim_4"] },
      { name: "192.0.2.2", address: "192.0.2.2", user: "ops", isTooling: true, services: ["sim_1", "sim_3"] },
    ]);
  });

  test("one row's ssh serves the others at its address, and its user beats --useRoot", () => {
    const rows = { sim_2: { ssh: { host: "box", user: "ops", port: 2222 } } };
    expect(fleet(["192.0.2.1", "192.0.2.2"], { count: 3, rows }, { useRoot: true }).hosts).toMatchObject([
      { name: "box:2222", address: "box", user: "ops", port: 2222, services: ["sim_0", "sim_2"] },
      { name: "192.0.2.2", user: "root" },
    ]);
  });

  test("two ports of one address are two hosts, and loopback rows are this machine", () => {
    const rows = { sim_0: { ssh: { host: "gate", port: 2201 } }, sim_1: { ssh: { host: "gate", port: 2202 } } };
    const { hosts } = fleet(["192.0.2.1", "192.0.2.2", "127.0.0.1"], { rows });
    expect(hosts.map(({ name, isLocal }) => [name, isLocal])).toEqual([
      ["gate:2201", undefined],
      ["gate:2202", undefined],
      ["localhost", true],
    ]);
  });

  test("two users for one host are refused", () => {
    const rows = { sim_0: { ssh: { user: "a" } }, sim_1: { ssh: { user: "b" } } };
    expect(() => fleet(["192.0.2.1"], { count: 2, rows })).toThrow("gives 192.0.2.1 two SSH users, a and b");
  });

  test("follows today's config, and keeps an earlier host only for what it still has", () => {
    const earlier = fleet(["192.0.2.1", "192.0.2.9"], { count: 3 }, { useRoot: true });
    expect(withEarlierHosts(fleet(["192.0.2.1"], { count: 2 }), earlier).hosts).toEqual([
      { name: "192.0.2.1", address: "192.0.2.1", services: ["sim_0", "sim_1", "sim_2"] },
      { name: "192.0.2.9", address: "192.0.2.9", user: "root", services: [] },
    ]);
  });
});
