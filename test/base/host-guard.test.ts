import { expect, test } from "vitest";
import { hostRefusal } from "../../base/host-guard.ts";

const isRefused = (host, allowed = "", address = "127.0.0.1") =>
  hostRefusal({ address: () => ({ address }) }, { headers: { host } }, allowed) !== undefined;

test("on loopback, addresses and this machine's names pass, and other names do not", () => {
  const own = [
    undefined,
    "127.0.0.1:5555",
    "[::1]:80",
    "10.0.0.7",
    "LOCALHOST.:1",
    "a.localhost",
    "host.docker.internal",
  ];
  const foreign = ["other.example", "localhost.example:5555", "127.0.0.1.example", "notlocalhost", ":5555"];
  for (const address of ["127.0.0.1", "127.0.0.9", "::1"])
    expect([...own, ...foreign].filter((host) => isRefused(host, "", address))).toEqual(foreign);
});

test("an allowed name passes with any port, and a server that is not on loopback takes any", () => {
  expect(isRefused("Dev.example:8443", "a.example, dev.example")).toBe(false);
  expect(isRefused("x.dev.example", "dev.example")).toBe(true);
  expect(isRefused("other.example", "*")).toBe(false);
  expect(isRefused("other.example", "", "0.0.0.0")).toBe(false);
});
