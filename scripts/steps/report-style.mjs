import { build } from "esbuild";

/** The style sheet of a scenario's report, with what it shares with the page, as one text to put into the report. */
export default async function bundleReportStyle(root) {
  await build({
    absWorkingDir: root,
    entryPoints: ["experiments/scenario/report/report.css"],
    outdir: "dist/experiments/scenario/report",
    bundle: true,
    minifyWhitespace: true,
    target: "chrome100",
    logLevel: "error",
  });
}
