import { type CommandInfo, type Flag, subcommandPaths, type Values } from "./command-list.ts";

const quoted = (text: string): string => `'${text.replaceAll(/[\\']/g, "\\$&")}'`;

function offer({ words, files }: Values): string[] {
  return [...(words.length > 0 ? ["-a", quoted(words.join(" "))] : []), files ? "-F" : "-f"];
}

function flagWords({ spellings, description, values }: Flag): string[] {
  const names = spellings.map((spelling) => spelling.replace(/^--?/, (dashes) => (dashes === "-" ? "-s " : "-l ")));
  return [...names, ...(values ? ["-r", ...offer(values)] : []), "-d", quoted(description)];
}

function linesOf({ path, flags, subcommands, values }: CommandInfo): string[] {
  const rules = [
    offer(values),
    ...subcommands.map(({ name, description }) => ["-a", name, "-d", quoted(description)]),
    ...flags.map(flagWords),
  ];
  return rules.map((rule) => `complete -c spin-node -n '__spin_node_at ${path}' ${rule.join(" ")}`);
}

export function fishScript(commands: readonly CommandInfo[]): string {
  return `function __spin_node_at
    set -l place spin-node
    for word in (commandline -opc)[2..-1]
        contains -- "$place $word" ${subcommandPaths(commands).join(" ")}; and set place "$place $word"
    end
    test "$place" = "$argv"
end
${commands.flatMap(linesOf).join("\n")}
complete -c spin-node.sh -w spin-node`;
}
