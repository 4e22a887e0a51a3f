// One build at a time. The method is that of base/folder-lock.ts, which cannot be imported before the first build.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { modifiedAt, root } from "./checkout.mjs";

const RENEW_MS = 1000;
/** For a claim whose process cannot be looked up, or whose pid another process has got since. */
const STALE_MS = 60_000;
const host = hostname().replaceAll(/\W/g, "-");
const ownName = `.build-lock.${host}.${process.pid}`;
const ownClaim = join(root, ownName);

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return error.code !== "ESRCH";
  }
}

/** Also removes the claims of builds that were killed. */
function hasOtherClaim() {
  return readdirSync(root).some((name) => {
    const [, itsHost, pid] = /^\.build-lock\.([\w-]*)\.(\d+)$/.exec(name) ?? [];
    if (!pid || name === ownName) return false;
    const isFresh = modifiedAt(ownClaim) - modifiedAt(join(root, name)) < STALE_MS;
    if (isFresh && (itsHost !== host || isAlive(Number(pid)))) return true;
    rmSync(join(root, name), { force: true });
    return false;
  });
}

export async function withBuildLock(work) {
  const claim = () => writeFileSync(ownClaim, "");
  const release = () => rmSync(ownClaim, { force: true });
  for (let tries = 0; ; tries++) {
    claim();
    if (!hasOtherClaim()) break;
    release();
    if (tries === 3) console.error("Waiting for another command's build…");
    await sleep(50 + 150 * Math.random());
  }
  const renewal = setInterval(claim, RENEW_MS);
  try {
    await work();
  } finally {
    clearInterval(renewal);
    release();
  }
}
