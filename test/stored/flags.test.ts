// help.txt is what `--help` printed for every command of the release. Later releases may add to it, and reword it.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadNetwork } from "../../index.ts";
import { generateGenesis, spinNode } from "../support/cli.ts";
import { testNetwork } from "../support/devnet.ts";
import { tempDir } from "../support/folders.ts";
import { storedPath } from "./restore.ts";

/** `<file>` and `<path>` are the same to a script. */
const formOf = (word) => (word ? `${word[0]}${word.includes("...") ? "..." : ""}` : "none");

/** What a script can rely on, by flag or argument: its form, choices, default and variable. */
function promisesIn(help) {
  const [usage, ...lines] = help.replaceAll(/\n {4,}/g, " ").split("\n");
  const words = usage.match(/[<[]\S+/g)?.filter((word) => !/^\[(options|command)\]$/.test(word)) ?? [];
  const promises = words.map((word, index) => `argument ${index + 1} has the form ${formOf(word)}`);
  let section = "";
  let argumentCount = 0;
  for (const line of lines) {
    if (/^\S/.test(line)) section = line;
    const [, term, description] = /^ {2}(\S.*?) {2,}(.*)$/.exec(line) ?? [];
    if (!term || !(term.startsWith("-") || section === "Arguments:")) continue;
    const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(description)?.[1].match(/"[^"]*"/g) ?? [];
    const facts = [
      ...choices.map((choice) => `accepts ${choice}`),
      ...(description.match(/default: ("[^"]*"|\d+)(?=[,)])|env: \w+/g) ?? []),
    ];
    const flags = term.match(/(?<=^| )-[\w-]+/g);
    if (flags) facts.push(`takes a value of the form ${formOf(/[<[].*/.exec(term)?.[0])}`);
    for (const name of flags ?? [`argument ${++argumentCount}`])
      promises.push(...facts.map((fact) => `${name} ${fact}`));
  }
  return promises;
}

const RELEASED = readFileSync(storedPath("0.1.0/help.txt"), "utf8")
  .split(/^(?=Usage: )/m)
  .map((help) => [/^Usage: ([\w -]+) \[/.exec(help)[1], promisesIn(help)]);

test("the release's help is read whole", () => {
  const promises = Object.fromEntries(RELEASED);
  expect(RELEASED).toHaveLength(25);
  expect(promises["spin-node"]).toContain('--deployment-mode accepts "ansible"');
  expect(promises["spin-node serve"]).toContain("--port default: 5555");
  expect(promises["spin-node wait"]).toContain("--network-dir env: NETWORK_DIR");
  expect(promises["spin-node bundle"]).toContain("-o takes a value of the form <");
  expect(promises["spin-node partition"]).toContain("argument 1 has the form <...");
  expect(promises["spin-node keys cache"]).toContain('argument 1 default: "show"');
});

test.each(RELEASED)("%s keeps the flags, arguments and defaults of 0.1.0", async (command, released) => {
  const [program, ...words] = command.split(" ");
  const { stdout } = await (program === "spin-node" ? spinNode : generateGenesis)([...words, "--help"]);
  expect(stdout).toMatch(new RegExp(`^Usage: ${command}\\b`));
  const today = promisesIn(stdout);
  // An argument may become optional, or take more words. None may become required.
  const isKept = (promise) => today.includes(promise) || today.some((other) => isWider(other, promise));
  expect(released.filter((promise) => !isKept(promise))).toEqual([]);
  const required = (promises) => promises.filter((promise) => /^argument \d has the form </.test(promise)).length;
  expect(required(today)).toBeLessThanOrEqual(required(released));
});

const isWider = (today, released) =>
  released.startsWith("argument") &&
  [released.replace("<", "["), `${released}...`, `${released.replace("<", "[")}...`].includes(today);

test.each([
  ["local", 30],
  ["ansible", 360],
])("in %s mode genesis is %i seconds away, unless told otherwise", async (mode, offset) => {
  const net = await testNetwork({ clients: { sim: 1 }, config: { activeEpoch: 6 } });
  const config = net.read("genesis/validator-config.yaml").replace(/^.*genesisOffset.*\n/m, "");
  const before = Math.floor(Date.now() / 1000);
  const { stdout } = await generateGenesis([tempDir({ "validator-config.yaml": config }), "--mode", mode, "--json"]);
  const madeAt = JSON.parse(stdout).genesisTime - offset;
  expect(madeAt).toBeGreaterThanOrEqual(before);
  expect(madeAt).toBeLessThanOrEqual(Math.ceil(Date.now() / 1000));
});

test("the profile is devnet4, unless told otherwise", async () => {
  expect((await loadNetwork(storedPath("0.1.0/binary/net"))).profile).toBe("devnet4");
});
