import { shellLine } from "../../base/wording.ts";
import { type CommandInfo, flagPaths, subcommandPaths, type Values } from "./command-list.ts";

const offer = ({ words, files }: Values): string => `words=${shellLine([words.join(" ")])}${files ? "; files=1" : ""}`;

function valueCases(command: CommandInfo): string[] {
  return command.flags.flatMap((flag) =>
    flag.values ? [`    ${flagPaths(command, flag).join("|")}) ${offer(flag.values)} ;;`] : [],
  );
}

function commandCase({ path, flags, subcommands, values }: CommandInfo): string {
  const words = [...subcommands.map(({ name }) => name), ...values.words];
  const spellings = shellLine([flags.flatMap((flag) => flag.spellings).join(" ")]);
  return `    '${path} '*) flags=${spellings}; ${offer({ ...values, words })} ;;`;
}

/** It needs neither the bash-completion package nor more than bash 3.2, which macOS has. */
export function bashScript(commands: readonly CommandInfo[]): string {
  // The longest path must match first.
  const deepestFirst = commands.toSorted((a, b) => b.path.length - a.path.length);
  return `_spin_node() {
  local place=spin-node current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} word words= flags= files=
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    case "$place $word" in ${subcommandPaths(commands).join("|")}) place="$place $word" ;; esac
  done
  if [[ $current == = ]]; then current=; elif [[ $previous == = ]]; then previous=\${COMP_WORDS[COMP_CWORD-2]}; fi
  case "$place $previous" in
${[...commands.flatMap(valueCases), ...deepestFirst.map(commandCase)].join("\n")}
  esac
  if [[ $current == -* || -z $words$files ]]; then words=$flags files=; fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  [[ $files ]] || return 0
  compopt -o filenames 2>/dev/null
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$current")
}
complete -F _spin_node spin-node spin-node.sh`;
}
