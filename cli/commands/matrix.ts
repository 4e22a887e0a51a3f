import { type Command, Option } from "commander";
import { junitReport, markdownReport } from "../../experiments/matrix/reports.ts";
import { runMatrix } from "../../experiments/matrix/run.ts";
import { checkWritable, writeFiles } from "../../experiments/report-files.ts";
import { absolutePath, programOptions } from "../flags/launch-options.ts";
import { againstOption, type MatrixFlags, matrixRequest, shardOption } from "../flags/matrix-options.ts";
import { nameList } from "../flags/options.ts";
import { trialOptions, trialSettings } from "../flags/trial-options.ts";
import { print, printJson } from "../output.ts";
import { formatDryRun, MatrixView } from "../views/matrix.ts";

export default function matrixCommand(command: Command): void {
  const options = [
    new Option("--clients <names>", "the clients to try alone and in pairs").argParser(nameList).makeOptionMandatory(),
    againstOption(),
    new Option("--leg <names>", "run only these legs").argParser(nameList),
    shardOption(),
    ...programOptions().filter((option) => ["mode", "image", "binary"].includes(option.name())),
    new Option("--simulate", "run each leg under Shadow, on a simulated clock; binaries only").conflicts([
      "image",
      "mode",
    ]),
    new Option("--stub-proofs", "with --simulate: skip the aggregate proofs, in builds that can"),
    new Option("--dry-run", "list the legs; pull and start nothing"),
    new Option("--junit <file>", "write the legs as JUnit XML").argParser(absolutePath),
    ...trialOptions("a leg to pass, from its genesis"),
  ];
  for (const option of options) command.addOption(option);

  command.action(async (flags: MatrixFlags) => {
    const request = matrixRequest(flags);
    checkWritable([flags.junit, flags.report]);
    const settings = trialSettings(flags);
    if (flags.dryRun) {
      const plan = await runMatrix(settings, request);
      print(formatDryRun(plan));
      if (flags.json) printJson({ ...plan, dryRun: true });
      return;
    }
    const view = new MatrixView();
    const matrix = await runMatrix({ ...settings, reporter: view.reporter }, request, view);
    view.showResult(matrix);
    if (!matrix.passed) process.exitCode = 1;
    if (flags.json) printJson(matrix);
    const written = await writeFiles([
      [flags.junit, junitReport(matrix)],
      [flags.report, markdownReport(matrix)],
    ]);
    for (const file of written) print(`Wrote ${file}`);
  });
}
