import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect } from "vitest";
import { testNetwork } from "./devnet.ts";
import { scriptClient } from "./fake-client.ts";
import { IDLE_PLUGIN } from "./idle-image.ts";
import { until } from "./until.ts";

/** Two containers (of the image `idle:fire`) and two binaries. */
export function fireNetwork(host, config = {}) {
  const files = { ...IDLE_PLUGIN, ...scriptClient("bare") };
  return testNetwork({
    clients: { idle: 2, bare: 2 },
    files,
    config,
    overrides: { idle: { image: "idle:fire" } },
    env: { DOCKER_HOST: host },
  });
}

export async function expectNothingLeft(net) {
  await net.ok(["--stop"]);
  // A supervisor that was spawned at the very moment of the kill finds nothing to do, and goes.
  await until("no process is left", () => net.processes().length === 0, 20_000);
  const locks = existsSync(net.layout.stateDir)
    ? readdirSync(net.layout.stateDir).filter((name) => name.endsWith(".lock"))
    : [];
  expect([await net.containers(), locks]).toEqual([[], []]);
}

/** The keys that have both their files, by name. */
function finishedKeys(dir) {
  const names = existsSync(dir) ? readdirSync(dir) : [];
  const whole = names.filter(
    (name) => /^validator_.*_sk\.ssz$/.test(name) && names.includes(name.replace("_sk", "_pk")),
  );
  return Object.fromEntries(whole.map((name) => [name, readFileSync(join(dir, name), "base64")]));
}

/** Interrupts a command per round. The next command must work, no finished key may go, and `--stop` must leave nothing. */
export async function interruptAtRandom(host, seed, rounds) {
  const net = await fireNetwork(host, { activeEpoch: 12 });
  const keysDir = join(net.layout.genesisDir, "hash-sig-keys");
  const start = ["--node", "all", "--generateGenesis", "--no-key-cache", "--prefix", net.prefix];
  const commands = {
    generate: { prepare: () => rmSync(keysDir, { recursive: true, force: true }), args: [...start, "--detach"] },
    start: { prepare: () => {}, args: [...start, "--detach"] },
    replace: { prepare: () => net.ok([...start, "--detach"]), args: [...start, "--detach"] },
    stop: { prepare: () => net.ok([...start, "--detach"]), args: ["--stop"] },
  };
  // Moments are fractions of an undisturbed run, so that they fall inside the command on any machine.
  const lengths = {};
  for (const [name, { prepare, args }] of Object.entries(commands)) {
    await prepare();
    lengths[name] = (await net.ok(args)).durationMs;
    await net.ok(["--stop"]);
  }
  const shots = fc.record({
    command: fc.constantFrom(...Object.keys(commands)),
    signal: fc.constantFrom("SIGINT", "SIGKILL"),
    percent: fc.noBias(fc.integer({ min: 10, max: 100 })),
    stopsFirst: fc.boolean(),
  });
  for (const shot of fc.sample(shots, { seed, numRuns: rounds, unbiased: true })) {
    const { prepare, args } = commands[shot.command];
    await prepare();
    const victim = net.spin(args);
    await sleep((lengths[shot.command] * shot.percent) / 100);
    victim.kill(shot.signal);
    const { all, exitCode } = await victim;
    const told = `${JSON.stringify(shot)}\n${all}`;
    expect(all, told).not.toMatch(/fault in spin-node|\n\s+at /);
    const wasStartCut = shot.signal === "SIGINT" && ["generate", "start"].includes(shot.command) && exitCode !== 0;
    if (wasStartCut) expect([await net.containers(), net.processes()], told).toEqual([[], []]);

    const kept = finishedKeys(keysDir);
    if (shot.stopsFirst) await expectNothingLeft(net);
    await net.ok([...start, "--detach"]);
    expect(finishedKeys(keysDir), told).toMatchObject(kept);
    expect([(await net.containers()).length, net.record().services.length], told).toEqual([2, 4]);
    await expectNothingLeft(net);
  }
}
