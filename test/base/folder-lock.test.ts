import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { withFolderLock } from "../../base/folder-lock.ts";
import { identify, pidScope } from "../../base/processes/process-identity.ts";
import { tempDir } from "../support/folders.ts";
import { until } from "../support/until.ts";

const impatient = {
  onWait(rival) {
    throw new Error(`held by ${rival}`);
  },
};
const enter = (dir) => withFolderLock(dir, impatient, async () => "entered");

test("a holder on this machine keeps the lock however old its claim, and loses it the moment it is killed", async () => {
  const dir = tempDir();
  const holder = spawn("sleep", ["600"]);
  onTestFinished(() => void holder.kill("SIGKILL"));
  const { pid, startTime } = identify(holder.pid);
  const claim = join(dir, `.${pid}.${startTime}.x@${pidScope()}.lock`);
  writeFileSync(claim, "");
  utimesSync(claim, 1, 1);
  await expect(enter(dir)).rejects.toThrow(`held by ${pid}`);
  writeFileSync(claim, "");
  holder.kill("SIGKILL");
  await once(holder, "exit");
  expect(await enter(dir)).toBe("entered");
  expect(readdirSync(dir)).toEqual([]);
});

test("a holder on another machine keeps the lock for as long as it renews its claim", async () => {
  const name = ".7.started.x@elsewhere.lock";
  const dir = tempDir({ [name]: "" });
  const soon = Date.now() / 1000 + 600;
  utimesSync(join(dir, name), soon, soon);
  await expect(enter(dir)).rejects.toThrow("held by 7");
  utimesSync(join(dir, name), 1, 1);
  await withFolderLock(dir, impatient, async () => {
    const [own, ...others] = readdirSync(dir).map((claim) => join(dir, claim));
    expect(others).toEqual([]);
    utimesSync(own, 1, 1);
    await until("the claim is renewed", () => statSync(own).mtimeMs > 1000);
  });
});
