import { type Command, Option } from "commander";
import { plural } from "../../base/wording.ts";
import { examine } from "../../devnet/doctor/examine.ts";
import type { NetworkSettings } from "../../devnet/plan/start-options.ts";
import type { Check } from "../../devnet/runners/shared/check-result.ts";
import { type ContextFlags, contextInPlace } from "../context.ts";
import {
  absolutePath,
  deploymentModeOption,
  type LaunchFlags,
  launchChoices,
  profileOption,
  programOptions,
  subnetsOption,
  sudoOption,
} from "../flags/launch-options.ts";
import { bothSpellings, clientCmdsOption, jsonOption, networkDirOption, nodeOption } from "../flags/options.ts";
import { paint, print, printJson } from "../output.ts";

interface Flags extends ContextFlags, LaunchFlags, Pick<NetworkSettings, "subnets" | "profile"> {
  readonly node?: readonly string[];
  readonly validatorConfig?: string;
  readonly json?: boolean;
}

const COLORS = { ok: "green", skipped: "dim", warning: "yellow", error: "red" } as const;

/** It takes the flags of a start that change what the machine must have. */
export default function doctorCommand(command: Command): void {
  const options = [
    networkDirOption(),
    nodeOption("the nodes to check for"),
    bothSpellings("--validatorConfig <file>", "another config file").argParser(absolutePath),
    deploymentModeOption(),
    subnetsOption(),
    profileOption(),
    ...programOptions().filter((option) => option.name() !== "pull"),
    clientCmdsOption(),
    new Option("--metrics", "check for Prometheus and Grafana too"),
    sudoOption(),
    jsonOption(),
  ];
  for (const option of options) command.addOption(option);
  command.action(doctor);
}

async function doctor(flags: Flags): Promise<void> {
  const { node: nodes = ["all"], validatorConfig: configFile, subnets, profile, deploymentMode } = flags;
  const context = contextInPlace(flags);
  const settings = { configFile, subnets, profile, deploymentMode };
  const checks = await examine(context, { nodes, settings, choices: launchChoices(flags) });
  const count = (wanted: Check["status"]): number => checks.filter(({ status }) => status === wanted).length;
  const ok = count("error") === 0;
  process.exitCode = ok ? 0 : 1;
  if (flags.json) return printJson({ ok, checks });

  const nameWidth = Math.max(...checks.map(({ name }) => name.length));
  for (const check of checks) print(formatCheck(check, nameWidth));
  const warnings = count("warning") > 0 ? plural(count("warning"), "warning") : "";
  const problems = [!ok && plural(count("error"), "error"), warnings].filter(Boolean).join(", ");
  print(`\n${ok ? paint("green", "Ready to start") : paint("red", "Not ready")}${problems && `: ${problems}`}.`);
}

function formatCheck({ name, status, message, fix }: Check, nameWidth: number): string {
  const label = status.padEnd("warning".length);
  const indent = " ".repeat(label.length + nameWidth + 4);
  const text = [message, ...(fix ? [`${paint("bold", "Fix:")} ${fix}`] : [])]
    .join("\n")
    .replaceAll("\n", `\n${indent}`);
  return `${paint(COLORS[status], label)}  ${name.padEnd(nameWidth)}  ${status === "skipped" ? paint("dim", text) : text}`;
}
