import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { lacksVectors } from "../support/folders.ts";
import { builtIn, UPSTREAM_CASES, upstreamOptions, upstreamRequest } from "./support.ts";

const launch = async (known, mode, changes) =>
  (await builtIn(known.client)).launch(upstreamRequest(known, mode, changes));

describe.skipIf(lacksVectors)("lean-quickstart's command lines, with their faults fixed", () => {
  test("there are four cases for each of ten clients", () => expect(UPSTREAM_CASES).toHaveLength(40));

  test.each(UPSTREAM_CASES)("$client, $case, in docker mode", async (known) => {
    const { program, args } = await launch(known, "docker");
    expect(program).toEqual({ mode: "docker", image: known.docker.image, options: upstreamOptions(known) });
    expect(args).toEqual(known.fixedDockerArgs ?? known.docker.args);
    const onArm = await launch(known, "docker", { architecture: "arm64" });
    expect(onArm.program.image).toBe(known.docker.imageArm64 ?? known.docker.image);
  });

  test.each(UPSTREAM_CASES)("$client, $case, in binary mode", async (known) => {
    const { program, args } = await launch(known, "binary");
    const onHost = (word) => word.replace(/^\/config/, "/CONFIG").replace(/^\/data/, `/DATA/${known.input.item}`);
    expect(program).toEqual({ mode: "binary", command: resolve(known.binary.command) });
    expect(args).toEqual(known.fixedDockerArgs?.map(onHost) ?? known.binary.args);
  });

  test.each(UPSTREAM_CASES.filter((known) => known.files))("$client, $case, writes its settings", async (known) => {
    const [lines] = Object.values(known.files);
    const { files } = await launch(known, "docker");
    expect(files).toEqual({ "peam.conf": `${lines.join("\n").replaceAll("devnet0", "12345678")}\n` });
  });
});
