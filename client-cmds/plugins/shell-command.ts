import type { Launch, LaunchRequest } from "../launch.ts";
import { CONTAINER_DIRS } from "../support/client-node.ts";
import { withTag } from "../support/overrides.ts";
import { parseDockerWords } from "./docker-words.ts";
import { BadCommand, type ShellReport, splitAssignment } from "./shell-report.ts";
import type { Workspace } from "./shell-workspace.ts";

export interface ShellCommand extends Pick<Launch, "program" | "args" | "env"> {
  /** Docker options that have no effect. */
  readonly ignored: readonly string[];
}

/** Bash sets these by itself. */
const SHELL_VARIABLES = ["_", "OLDPWD", "PWD", "SHLVL"];

/** The script's `node_docker` or `node_binary` as a program and its arguments, with real paths. */
export function commandOf(report: ShellReport, request: LaunchRequest, workspace: Workspace): ShellCommand {
  const variable = `node_${report.mode}`;
  if (report.unsplit !== undefined) {
    throw new BadCommand(
      `${variable} is not one plain command: it has an unclosed quote, a line break without "\\", or one of ; & | < > ( ). It is:\n  ${report.unsplit.replaceAll(/ +/g, " ")}`,
      "Quote that part, or move it into a wrapper script.",
    );
  }
  if (report.words.length === 0) {
    const form = report.mode === "docker" ? "[docker options] IMAGE arguments" : "PROGRAM arguments";
    const alternative = report.mode === "docker" ? ', or node_binary and node_setup="binary"' : "";
    throw new BadCommand(`the script leaves ${variable} empty.`, `Set ${variable}="${form}"${alternative}.`);
  }
  return (report.mode === "docker" ? dockerCommand : binaryCommand)(report, request, workspace);
}

function dockerCommand(report: ShellReport, request: LaunchRequest, workspace: Workspace): ShellCommand {
  const { restorePathsInWord, restorePaths, configDir } = workspace;
  // Parsed before the real paths are restored, since an --env-file may be in the scratch folder.
  const { image, args, options, env, ignored } = parseDockerWords(report.words, {
    cwd: request.cwd,
    exported: report.exported,
  });
  const { ownConfigFolder, tag, node } = request;
  // Scripts pass $validatorConfig in both modes, so its path on the host becomes its path in the container here.
  const realArg = (word: string): string =>
    word === `${configDir}/${ownConfigFolder}`
      ? `${CONTAINER_DIRS.configDir}/${ownConfigFolder}`
      : restorePathsInWord(word);
  return {
    program: {
      mode: "docker",
      image: node.overrides.image || (tag ? withTag(image, tag) : image),
      options: JSON.parse(JSON.stringify(options), (_, value) =>
        typeof value === "string" ? restorePaths(value) : value,
      ),
    },
    args: args.map(realArg),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, restorePathsInWord(value)])),
    ignored,
  };
}

function binaryCommand(
  report: ShellReport,
  request: LaunchRequest,
  { restorePathsInWord, restorePaths }: Workspace,
): ShellCommand {
  const isAssignment = (word: string): boolean => /^[A-Za-z_]\w*=/.test(word);
  const isPrefix = (word: string, at: number): boolean =>
    isAssignment(word) || (["exec", "env"].includes(word) && !report.words[at + 1]?.startsWith("-"));
  const start = report.words.findIndex((word, at) => !isPrefix(word, at));
  const [command, ...args] = start === -1 ? [] : report.words.slice(start);
  if (!command || command.startsWith("-")) {
    throw new BadCommand("node_binary does not start with a program.", "Is the variable that holds its path unset?");
  }
  const exported = Object.entries(report.exported).filter(
    ([name, value]) => value !== request.variables[name] && !SHELL_VARIABLES.includes(name),
  );
  const inline = report.words.slice(0, start).filter(isAssignment).map(splitAssignment);
  return {
    program: { mode: "binary", command: request.node.overrides.binary || restorePaths(command) },
    args: args.map(restorePathsInWord),
    env: Object.fromEntries([...exported, ...inline].map(([name, value]) => [name, restorePathsInWord(value)])),
    ignored: [],
  };
}
