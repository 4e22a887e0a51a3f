import { expect, test } from "vitest";
import { SUBCOMMANDS } from "../../cli/subcommands.ts";
import { spinNode } from "../support/cli.ts";

test("--help opens with one screen of commands, grouped by task, and has the flags below", async () => {
  const lines = (await spinNode(["--help"])).stdout.split("\n");
  const screen = lines.slice(0, 40);
  expect(screen.flatMap((line) => /^ {2}([a-z]+) /.exec(line)?.[1] ?? [])).toEqual(Object.keys(SUBCOMMANDS));
  expect(screen.filter((line) => line.endsWith(":"))).toHaveLength(4);
  expect(screen.filter((line) => line.length > 80 || line.startsWith("  -"))).toEqual([]);
  expect(lines.filter((line) => /^Usage:|^ {2}--node /.test(line))).toHaveLength(2);
});
