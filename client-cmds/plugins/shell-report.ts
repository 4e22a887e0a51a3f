import { SpinNodeError } from "../../base/errors.ts";
import type { RunMode } from "../../config/choices.ts";

/** What a script had set when it ended. */
export interface ShellReport {
  readonly mode: RunMode;
  /** `node_docker` or `node_binary`, as bash splits it. */
  readonly words: readonly string[];
  /** The whole string, when it is not one simple command. */
  readonly unsplit?: string;
  readonly exported: Readonly<Record<string, string>>;
}

/** What the script set cannot be run. The caller adds the file and the node to the message. */
export class BadCommand extends SpinNodeError {
  constructor(reason: string, fix?: string) {
    super("invalid-plugin", { reason, fix });
  }
}

/** Reads what templates/source-plugin.sh wrote. Undefined when the script did not run to its end. */
export function parseReport(text: string): ShellReport | undefined {
  const fields = text.split("\0");
  if (fields.length % 2 === 0 || fields.splice(-3).join("\0") !== "end\0\0") return undefined;
  const valuesOf = (kind: string): string[] => fields.filter((_, at) => at % 2 === 1 && fields[at - 1] === kind);
  const [mode] = valuesOf("mode");
  if (mode !== "docker" && mode !== "binary") return undefined;
  return {
    mode,
    words: valuesOf("word"),
    unsplit: valuesOf("unsplit")[0],
    exported: Object.fromEntries(valuesOf("export").map(splitAssignment)),
  };
}

/** `NAME=a=b` gives `NAME` and `a=b`. */
export function splitAssignment(text: string): [name: string, value: string] {
  const [name = "", ...value] = text.split("=");
  return [name, value.join("=")];
}
