import { shellLine } from "../../base/wording.ts";
import { type CommandInfo, flagPaths, subcommandPaths, type Values } from "./command-list.ts";

const described = (word: string, description: string): string => `${word}:${description}`;
const offer = (words: readonly string[], { files }: Values): string =>
  `offers=(${shellLine(words)})${files ? "; files=1" : ""}`;

function valueCases(command: CommandInfo): string[] {
  return command.flags.flatMap((flag) =>
    flag.values ? [`    (${flagPaths(command, flag).join("|")}) ${offer(flag.values.words, flag.values)} ;;`] : [],
  );
}

function commandCase({ path, flags, subcommands, values }: CommandInfo): string {
  const words = [...subcommands.map(({ name, description }) => described(name, description)), ...values.words];
  const spellings = flags.flatMap((flag) => flag.spellings.map((spelling) => described(spelling, flag.description)));
  return `    ('${path} '*) flags=(${shellLine(spellings)}); ${offer(words, values)} ;;`;
}

/** It can be sourced, or saved as `_spin-node` in a folder of `fpath`. */
export function zshScript(commands: readonly CommandInfo[]): string {
  const deepestFirst = commands.toSorted((a, b) => b.path.length - a.path.length);
  return `#compdef spin-node spin-node.sh
_spin-node() {
  local place=spin-node previous=$words[CURRENT-1] word files=
  local -a offers flags
  for word in "\${(@)words[2,CURRENT-1]}"; do
    case "$place $word" in (${subcommandPaths(commands).join("|")}) place="$place $word" ;; esac
  done
  if [[ $PREFIX == --*=* ]]; then previous=\${PREFIX%%=*}; compset -P 1 '*='; fi
  case "$place $previous" in
${[...commands.flatMap(valueCases), ...deepestFirst.map(commandCase)].join("\n")}
  esac
  if [[ $PREFIX == -* || -z $offers$files ]]; then offers=("$flags[@]") files=; fi
  local result=1
  _describe spin-node offers && result=0
  [[ -n $files ]] && _files && result=0
  return result
}
if [[ $funcstack[1] == _spin-node ]]; then _spin-node "$@"; else compdef _spin-node spin-node spin-node.sh; fi`;
}
