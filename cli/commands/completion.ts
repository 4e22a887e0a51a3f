import { Argument, type Command } from "commander";
import { bashScript } from "../completion/bash.ts";
import { listCommands } from "../completion/command-list.ts";
import { fishScript } from "../completion/fish.ts";
import { zshScript } from "../completion/zsh.ts";
import { print } from "../output.ts";

const SCRIPTS = { bash: bashScript, zsh: zshScript, fish: fishScript };

const HOW_TO_INSTALL = `
To install it:
  bash   add to ~/.bashrc:  eval "$(spin-node completion bash)"
  zsh    add to ~/.zshrc, after compinit:  eval "$(spin-node completion zsh)"
  fish   spin-node completion fish > ~/.config/fish/completions/spin-node.fish`;

export default function completionCommand(command: Command): void {
  command
    .addArgument(new Argument("<shell>", "the shell").choices(Object.keys(SCRIPTS)))
    .addHelpText("after", HOW_TO_INSTALL)
    .action((shell: keyof typeof SCRIPTS) => print(SCRIPTS[shell](listCommands(command.parent ?? command))));
}
