import { containerFilters, logLabelRules, type Source, splitLogin, streamLabels } from "./observability-config.ts";

/** Alloy's strings and lists are written as in JSON. */
function attributes(values: object): string[] {
  return Object.entries(values).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
}

function block(heading: string, lines: readonly string[]): string[] {
  return [`${heading} {`, ...lines.map((line) => `  ${line}`), "}"];
}

/** Ships the logs of a host's node containers to Loki, with the same labels as `promtailConfig` gives them. */
export function alloyConfig(source: Source, { root, socket }: { root: string; socket: string }, loki: string): string {
  const engine = attributes({ host: `unix://${socket}`, refresh_interval: "5s" });
  const { url, login } = splitLogin(loki);
  return [
    ...block('discovery.docker "nodes"', [
      ...engine,
      ...block("filter", attributes({ name: "label", values: containerFilters(root) })),
    ]),
    // Only its rules are used, since the stream's label is not known until a line is read.
    ...block('discovery.relabel "nodes"', [
      "targets = []",
      ...logLabelRules(source).flatMap((rule) => block("rule", attributes(rule))),
    ]),
    ...block('loki.source.docker "nodes"', [
      ...engine,
      "targets = discovery.docker.nodes.targets",
      "relabel_rules = discovery.relabel.nodes.rules",
      "forward_to = [loki.write.central.receiver]",
    ]),
    ...block('loki.write "central"', [
      ...block("endpoint", [...attributes({ url }), ...(login ? block("basic_auth", attributes(login)) : [])]),
      ...block(
        "external_labels =",
        attributes(streamLabels(source)).map((line) => `${line},`),
      ),
    ]),
    "",
  ].join("\n");
}
