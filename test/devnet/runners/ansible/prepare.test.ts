import { expect, test } from "vitest";
import { missingPackages } from "../../../../devnet/runners/ansible/prepare.ts";

const ENGINE = ["docker.io", "ca-certificates"];

test.each([
  ["debian 12", [], ENGINE],
  ["ubuntu 24.04", [], ENGINE],
  ["debian 13", [], [...ENGINE, "docker-cli"]],
  ["debian ", [], [...ENGINE, "docker-cli"]],
  ["debian 13", ["dockerd"], ["docker-cli"]],
  ["debian 13", ["dockerd", "docker"], []],
])("%s with the programs %j needs %j", (system, programs, packages) => {
  const found = ["python3", "nft", "ufw", ...programs].map((name) => [name, `/usr/bin/${name}`]);
  expect(missingPackages(new Map([...found, ["system", system]]))).toEqual(packages);
});
