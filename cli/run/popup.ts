import { spawn } from "node:child_process";
import { findExecutable } from "../../base/executable.ts";
import { builtFile } from "../../base/package-paths.ts";
import { suggestCommand } from "../../base/suggest-command.ts";
import { shellLine } from "../../base/wording.ts";
import type { Context, Variables } from "../../devnet/context.ts";
import { printWarning } from "../output.ts";

/** In the order in which they are tried, each with the flag that takes the rest of the line as a command. */
const DESKTOP_TERMINALS: Readonly<Record<string, string>> = {
  "x-terminal-emulator": "-e",
  "gnome-terminal": "--",
  konsole: "-e",
  "xfce4-terminal": "-x",
  kitty: "--",
  alacritty: "-e",
  lxterminal: "-e",
  "lxqt-terminal": "-e",
  qterminal: "-e",
  "mate-terminal": "-x",
  terminator: "-x",
  xterm: "-e",
};

const RUN_IN_MAC_TERMINAL = ["on run argv", 'tell application "Terminal" to do script (item 1 of argv)', "end run"];

/** The command that opens a window running `command`, or none where no window can be opened. */
export function windowCommand(
  title: string,
  command: string[],
  variables: Variables,
  platform: string = process.platform,
): string[] | undefined {
  // Given as one text, since tmux would take an argument that ends in ";" for the end of its own command.
  if (variables.TMUX) return ["tmux", "new-window", "-d", "-n", title, `exec ${shellLine(command)}`];
  if (platform === "darwin")
    return ["osascript", ...RUN_IN_MAC_TERMINAL.flatMap((line) => ["-e", line]), shellLine(command)];
  if (!variables.DISPLAY && !variables.WAYLAND_DISPLAY) return undefined;
  const terminal = Object.entries(DESKTOP_TERMINALS).find(([name]) => findExecutable(name, variables.PATH));
  return terminal && [...terminal, ...command];
}

/** A window only shows a log, so closing one does nothing to its node. Returns false if no window can be opened. */
export function openLogWindows({ layout, variables }: Context, names: readonly string[]): boolean {
  for (const name of names) {
    const logs = [
      builtFile("cli/bin/spin-node.js"),
      "logs",
      "--follow",
      "--node",
      name,
      "--network-dir",
      layout.networkDir,
    ];
    const [program, ...args] = windowCommand(name, [process.execPath, ...logs], variables) ?? [];
    if (!program) {
      printWarning(
        `--popupTerminal found neither tmux nor a desktop terminal. ${suggestCommand("logs", "-f")} shows the nodes' logs.`,
      );
      return false;
    }
    const window = spawn(program, args, { detached: true, stdio: "ignore" });
    window.on("error", (error) => printWarning(`No window for ${name}: ${error.message}`)).unref();
  }
  return true;
}
