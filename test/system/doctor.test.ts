import { execa } from "execa";
import { expect, inject, test } from "vitest";
import { testNetwork } from "../support/devnet.ts";
import { dockerAt } from "../support/engine.ts";
import { tempDir, writeFiles } from "../support/folders.ts";
import { IDLE_PLUGIN, importIdleImage } from "../support/idle-image.ts";
import { lacks } from "../support/programs.ts";

/** An empty image. Older engines' `import` ignores `--platform`, so it is loaded from an archive. */
async function loadForeignImage(host, name) {
  const dir = tempDir();
  writeFiles(dir, {
    "manifest.json": JSON.stringify([{ Config: "config.json", RepoTags: [name], Layers: [] }]),
    "config.json": JSON.stringify({
      architecture: "s390x",
      os: "linux",
      config: {},
      rootfs: { type: "layers", diff_ids: [] },
    }),
  });
  await execa("tar", ["-C", dir, "-c", "manifest.json", "config.json"]).pipe("docker", ["--host", host, "load"]);
}

test.skipIf(lacks("dockerd"))(
  "doctor reads a real engine, accepts the network's own ports, and finds a foreign image",
  async () => {
    const host = inject("dockerHost");
    const image = await importIdleImage(host, "idle:doctor");
    const net = await testNetwork({
      clients: { idle: 2 },
      overrides: { idle: { image } },
      files: IDLE_PLUGIN,
      env: { DOCKER_HOST: host },
    });
    const doctor = async (...flags) => {
      const { checks } = JSON.parse((await net.ok(["doctor", "--json", ...flags])).stdout);
      return Object.fromEntries(checks.map((check) => [check.name, check]));
    };
    await net.start();
    const fine = { status: "ok" };
    expect(await doctor("--image", "idle_1=127.0.0.1:9/absent")).toMatchObject({
      engine: {
        ...fine,
        message: expect.stringContaining(await dockerAt(host)("version", "--format", "{{.Server.Version}}")),
      },
      "host-networking": fine,
      images: { ...fine, message: expect.stringContaining("a start gets 1 more") },
      ports: { ...fine, message: expect.stringContaining("held by this network") },
    });

    await loadForeignImage(host, "idle:foreign");
    expect((await doctor("--image", "idle_1=idle:foreign")).images).toMatchObject({
      status: "warning",
      message: expect.stringContaining("idle:foreign (s390x)"),
      fix: expect.stringContaining("--image idle=REF"),
    });
  },
);
