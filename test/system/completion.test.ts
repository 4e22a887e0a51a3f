import { execa } from "execa";
import { describe, expect, test } from "vitest";
import { spinNode } from "../support/cli.ts";
import { tempDir } from "../support/folders.ts";
import { lacks } from "../support/programs.ts";

// zsh completes only in a terminal, so it gets one, and shows what each Tab has made of the line.
const IN_ZSH = `zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell 'autoload -U compinit; compinit -u -D; source ./script; show() { print -r -- $BUFFER >> lines; BUFFER=; }; zle -N show; bindkey ^T show'
for line in "$@"; do zpty -w shell "$line"$'\\t\\C-t'; done
zpty -w shell exit
zpty -r shell >/dev/null
cat lines`;

const IN_BASH = `source ./script
for line in "$@"; do
  read -ra COMP_WORDS <<< "\${line//=/ = }"; COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
  _spin_node; echo "\${COMPREPLY[*]}"
done`;

const IN_FISH = `source ./script
for line in $argv; complete -C $line | cut -f1 | paste -s -d ' ' -; end`;

const SHELLS = {
  bash: ["-c", IN_BASH, "bash"],
  zsh: ["-f", "-c", IN_ZSH, "zsh"],
  fish: ["--no-config", "-c", IN_FISH],
};

const COMPLETIONS = {
  "spin-node stat": "status",
  "spin-node --generateG": "--generateGenesis",
  "spin-node --mode bi": "binary",
  "spin-node --pull=nev": "never",
  "spin-node --node all --det": "--detach",
  "spin-node keys ver": "verify",
  "spin-node wait --timeout 5 --fin": "--finalized",
  "spin-node scenario stall": "stall-and-recover",
  "spin-node scenario my-": "my-scenario.yaml",
  "spin-node bundle --out my-": "my-scenario.yaml",
  "spin-node completion fi": "fish",
};

describe.skipIf(lacks("zsh", "fish"))("completions", () => {
  test.each(Object.entries(SHELLS))("%s completes commands, flags, choices and files", async (shell, args) => {
    const cwd = tempDir({ script: `${(await spinNode(["completion", shell])).stdout}\n`, "my-scenario.yaml": "" });
    const env = { HOME: cwd, TERM: "xterm" };
    const { stdout, stderr } = await execa(shell, [...args, ...Object.keys(COMPLETIONS)], {
      cwd,
      env,
      timeout: 90_000,
    });
    const lastWords = stdout.split("\n").map((line) =>
      line
        .trim()
        .replace(/^spin-node.* /, "")
        .replace(/^.*=/, ""),
    );
    expect([lastWords, stderr]).toEqual([Object.values(COMPLETIONS), ""]);
  });
});
