import fc from "fast-check";
import { expect, test } from "vitest";
import { shellLine } from "../../base/wording.ts";
import { parseDockerWords } from "../../client-cmds/plugins/docker-words.ts";
import { BadCommand, parseReport } from "../../client-cmds/plugins/shell-report.ts";
import { pluginFolder } from "./support.ts";

const seeded = (numRuns) => ({ seed: 20261221, numRuns });
const pieces = (...parts) => fc.string({ unit: fc.oneof(fc.constantFrom(...parts), fc.constantFrom("a", "1", "é")) });
const anyWord = pieces(..." \t\n'\"\\$`*?[]{}()<>|&;#~=!-%", "end", "word", "😀");

test("a report gives back any words, and no part of one passes for the whole", () => {
  const property = fc.property(fc.array(anyWord), fc.nat(), (words, cut) => {
    const text = ["mode", "docker", ...words.flatMap((word) => ["word", word]), "export", "A=b=", "end", "", ""].join(
      "\0",
    );
    expect(parseReport(text)).toEqual({ mode: "docker", words, exported: { A: "b=" } });
    expect(parseReport(text.slice(0, cut % text.length))).toBeUndefined();
  });
  fc.assert(property, seeded(2000));
});

test("any text is a report or is refused", () => {
  const property = fc.property(
    pieces("\0", "mode\0binary\0", "word\0", "export\0", "__proto__=", "end\0\0"),
    (text) => {
      const report = parseReport(text);
      expect(report === undefined || (report.mode === "binary" && text.endsWith("end\0\0"))).toBe(true);
    },
  );
  fc.assert(property, seeded(2000));
});

test("any words are a docker command that ends as they do, or get a clear error", () => {
  const known = fc.constantFrom(
    ..."-e -v -m -it -- - --init --cpus --ulimit --user= -eA=1 --net --__proto__ x:1 1g a=1 a:b".split(" "),
  );
  let accepted = 0;
  const property = fc.property(fc.array(fc.oneof({ arbitrary: known, weight: 4 }, anyWord)), (words) => {
    try {
      const { image, args, options } = parseDockerWords(words, { cwd: "/", exported: {} });
      expect([image, ...args]).toEqual(words.slice(-args.length - 1));
      expect(JSON.stringify(options)).not.toContain("null");
      accepted += 1;
    } catch (error) {
      if (!(error instanceof BadCommand)) throw error;
    }
  });
  fc.assert(property, seeded(5000));
  expect(accepted).toBeGreaterThan(500);
});

test("through bash, quoted words arrive unchanged, whatever is printed meanwhile", async () => {
  const { launch } = pluginFolder("x-cmd.sh", `printf '%s\\0' "$LINE" end ''; node_docker="x:1 $LINE"`);
  const property = fc.asyncProperty(fc.array(anyWord), async (words) => {
    const { args } = await launch({ variables: { LINE: shellLine(words) } });
    expect(args).toEqual(words);
  });
  await fc.assert(property, seeded(40));
});

test("through bash, any punctuation gives words or a clear error", async () => {
  const { launch } = pluginFolder("x-cmd.sh", 'node_docker="x:1 $LINE"');
  const property = fc.asyncProperty(pieces(..." \n'\"\\$*[]{}()|&;#~="), async (LINE) => {
    const outcome = await launch({ variables: { LINE } }).then(
      ({ program }) => program.image,
      (error) => error.code,
    );
    expect(["x:1", "invalid-plugin"]).toContain(outcome);
  });
  await fc.assert(property, seeded(40));
});
