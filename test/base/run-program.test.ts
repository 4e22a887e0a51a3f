import { expect, it } from "vitest";
import { runProgram } from "../../base/run-program.ts";

it("gives the exit code and both outputs, and passes input, folder and variables", async () => {
  const script = 'cat; echo " $PWD $ONLY [$HOME]"; echo bad >&2; exit 3';
  const result = await runProgram("/bin/sh", ["-c", script], { input: "in", cwd: "/", env: { ONLY: "one" } });
  expect(result).toMatchObject({ exitCode: 3, startError: undefined, stdout: "in / one []\n", stderr: "bad\n" });
  expect(result.output).toHaveLength(result.stdout.length + result.stderr.length);
});

it("tells a program that did not start from one that a timeout ended", async () => {
  expect(await runProgram("/no/such/program", [])).toMatchObject({ startError: "ENOENT", output: "" });
  expect(await runProgram("sleep", ["60"], { timeoutMs: 1 })).toMatchObject({
    exitCode: undefined,
    endSignal: "SIGTERM",
    startError: undefined,
  });
});

it("throws the reason of an abort", async () => {
  const reason = new Error("enough");
  await expect(runProgram("sleep", ["60"], { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
});
