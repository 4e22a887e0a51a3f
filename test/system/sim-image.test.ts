import { chmodSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { execa } from "execa";
import { describe, expect, inject, onTestFinished, test } from "vitest";
import { clientOf, SIM, simFolder } from "../sim/processes.ts";
import { dockerAt } from "../support/engine.ts";
import { ensureNodeImage } from "../support/images.ts";
import { lacks } from "../support/programs.ts";

describe.skipIf(lacks("dockerd"))("the stand-in's image", () => {
  test("finalizes as an unknown user, and as PID 1 ends with 0 on SIGTERM", async () => {
    const host = inject("dockerHost");
    const docker = dockerAt(host);
    await ensureNodeImage(host);
    await docker("build", "--network", "none", "--tag", "sim-image-test", dirname(SIM));
    const { dir, argsOf, ports } = await simFolder();
    mkdirSync(join(dir, "data_0"));
    chmodSync(dir, 0o755);
    await execa("chown", ["-R", "4321", dir]);
    const options = ["--network", "host", "--user", "4321:4321", "--read-only", "--volume", `${dir}:${dir}`];
    const container = await docker("run", "--detach", ...options, "sim-image-test", ...argsOf(0));
    onTestFinished(async () => void (await docker("rm", "--force", container)));
    await clientOf(ports[0].api).finalizes(1);
    await docker("stop", "--time", "60", container);
    expect(await docker("wait", container)).toBe("0");
  });
});
