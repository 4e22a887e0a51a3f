import { SpinNodeError } from "../../base/errors.ts";
import { parseNetwork } from "../load.ts";
import { nodeName } from "../schema/values.ts";
import { quoted } from "../yaml/problems.ts";
import { parseYaml } from "../yaml/source.ts";
import { decodeText, encodingOf } from "../yaml/text-file.ts";
import { childOf, type YamlValue } from "../yaml/tree.ts";

/** Changes the bytes of the names and no others, so comments, layout and encoding stay. */
export function renameNodes(fileBytes: Uint8Array, file: string, renames: ReadonlyMap<string, string>): Uint8Array {
  const oldNames = parseNetwork(decodeText(fileBytes), file).nodes.map(({ name }) => name);
  checkRenames(oldNames, renames, file);

  const { mark, text, encode } = losslessText(fileBytes);
  const rows = childOf(parseYaml(text, file).root, "validators");
  const edits = oldNames.flatMap((name, index) => {
    const [newName, value] = [renames.get(name), childOf(childOf(rows, index), "name")];
    return newName && value ? [{ newName, value }] : [];
  });
  const edited = edits
    .sort((a, b) => b.value.range[0] - a.value.range[0])
    .reduce((before, { newName, value }) => withName(before, value, newName), text);
  const bytes = Buffer.concat([mark, encode(edited)]);
  // Check the result, since other fields may be aliases of a name.
  parseNetwork(decodeText(bytes), file);
  return bytes;
}

function checkRenames(names: readonly string[], renames: ReadonlyMap<string, string>, file: string): void {
  const after = names.map((name) => (renames.get(name) ?? name).toLowerCase());
  for (const [from, to] of renames) {
    const refuse = (cause: string, fix?: string): never => {
      throw new SpinNodeError("invalid-usage", { reason: `Cannot rename ${from} to ${quoted(to)}: ${cause}`, fix });
    };
    if (!names.includes(from)) refuse(`${file} has no such row. A node that --subnets made cannot be renamed.`);
    const { error } = nodeName.safeParse(to);
    if (error) refuse(`the new name ${error.issues[0]?.message}`);
    if (after.filter((name) => name === to.toLowerCase()).length > 1)
      refuse("another node has that name.", "Choose another.");
  }
}

/** Text that encodes back to the same bytes, whatever code page its comments are in. */
function losslessText(fileBytes: Uint8Array): { mark: Uint8Array; text: string; encode(text: string): Buffer } {
  const { name, markBytes } = encodingOf(fileBytes);
  const units = name === "utf-8" ? "latin1" : "utf16le";
  const inOrder = (bytes: Buffer): Buffer =>
    name === "utf-16be" ? bytes.subarray(0, bytes.length & ~1).swap16() : bytes;
  return {
    mark: fileBytes.subarray(0, markBytes),
    text: inOrder(Buffer.from(fileBytes.subarray(markBytes))).toString(units),
    encode: (text) => inOrder(Buffer.from(text, units)),
  };
}

function withName(text: string, { range: [start, end] }: YamlValue, name: string): string {
  const written = text.slice(start, end);
  const isSafeUnquoted = /^[A-Za-z].*[_\d]/.test(name);
  const quote = /^["']/.exec(written)?.[0] ?? (isSafeUnquoted ? "" : '"');
  const lineEnd = /\s*$/.exec(written)?.[0];
  return `${text.slice(0, start)}${quote}${name}${quote}${lineEnd}${text.slice(end)}`;
}
