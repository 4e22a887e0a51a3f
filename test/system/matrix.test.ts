import { expect, inject, test } from "vitest";
import { spinNode } from "../support/cli.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir } from "../support/folders.ts";
import { lacks } from "../support/programs.ts";
import { simClient, simImage } from "../support/stand-ins.ts";

test.skipIf(lacks("dockerd"))(
  "a matrix runs an image, skips one that does not exist, and leaves no container",
  async () => {
    const [DOCKER_HOST, TMPDIR] = [inject("dockerHost"), tempDir()];
    const images = ["--image", `sim=${await simImage(DOCKER_HOST, "sim:matrix")}`, "--image", "twin=twin:absent"];
    const words = ["matrix", "--clients", "sim,twin", ...images, "--pull", "never", "--json"];
    const { exitCode, stdout, all } = await spinNode(words, {
      cwd: tempDir(simClient("twin")),
      env: { DOCKER_HOST, TMPDIR },
    });
    const { legs } = JSON.parse(stdout);
    expect([exitCode, legs.map(({ result }) => result)], all).toEqual([0, ["passed", ...Array(5).fill("skipped")]]);
    expect(legs[1].cause).toMatch(/^twin is not available\. The image twin:absent is not available/);
    expect(await dockerAt(DOCKER_HOST)("ps", "--all", "--format", "{{.Labels}}")).not.toContain(TMPDIR);
  },
);
