import { expect, inject, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { importImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

const GENERATE = ["keys", "generate", "net/genesis", "--pull", "never"];

test.skipIf(lacks("dockerd"))("KEYGEN_IMAGE is asked for blake2s keys with its keygen command", async () => {
  const DOCKER_HOST = inject("dockerHost");
  const KEYGEN_IMAGE = await importImage(DOCKER_HOST, "keygen:test", {
    files: { "/tool": '#!/bin/sh\necho "called with $1 $2 $3"; exit 1\n' },
    changes: ['ENTRYPOINT ["/tool"]'],
  });
  const config = { keyScheme: "blake2s", generator: "auto" };
  const net = await testNetwork({ clients: { sim: 1 }, config, env: { DOCKER_HOST, KEYGEN_IMAGE } });
  expect((await net.spin(GENERATE)).all).toContain("called with keygen --num-validators 1");
});

test("with another scheme it gives a warning", async () => {
  const config = { keyScheme: "blake2s-spec" };
  const net = await testNetwork({ clients: { sim: 1 }, config, env: { KEYGEN_IMAGE: "keygen:test" } });
  expect((await net.ok(GENERATE)).stderr).toContain("KEYGEN_IMAGE is not used");
});
