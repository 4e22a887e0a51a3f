import { expect, test } from "vitest";
import { BUILT_INS } from "../../../client-cmds/support/built-ins.ts";
import { mixedGenerationsWarning } from "../../../client-cmds/support/generations.ts";
import { imageOf } from "../../../client-cmds/support/module-client.ts";
import { PROFILES } from "../../../config/profiles.ts";

const warningFor = (...images) =>
  mixedGenerationsWarning(images.map((image, at) => ({ name: `n${at}`, program: { mode: "docker", image } })));

test.each([
  [["a:devnet4", "b:latest-devnet5", "c:devnet-4-arm64"], "devnet4 (n0, n2) and devnet5 (n1)"],
  [["x/lantern:v0.0.4", "b:devnet5@sha256:00"], "devnet4 (n0) and devnet5 (n1)"],
  [["a:devnet5", "b:devnet5-leanvm-b-txready"], "devnet5 (n0) and devnet5-leanvm-b (n1)"],
])("%j are a mix", (images, text) => {
  expect(warningFor(...images)).toContain(text);
});

test("an image whose tag names no devnet is not judged", () => {
  expect(warningFor("a:devnet4", "b:local", "host:5000/devnet5/c", "devnet5/d:1")).toBeUndefined();
});

test.each(PROFILES)("the images of the profile %s are no mix", async (profile) => {
  const modules = await Promise.all([...BUILT_INS.values()].map((load) => load()));
  expect(warningFor(...modules.flatMap((module) => imageOf(module.default, profile, "amd64") ?? []))).toBeUndefined();
});
