type Fields = Record<string, string>;

export interface ManifestRow {
  readonly line: number;
  readonly fields: Fields;
}

export interface ManifestSyntax {
  readonly header: Fields;
  readonly rows: readonly ManifestRow[];
}

export type Refuse = (line: number, cause: string) => never;

const PLAIN_LINE = /^( {2}- | {4}|)([a-z][a-z_]*): (\w[\w.-]*)$/;

/** Every value stays text: read as a number, a `0x…` key would lose its digits. */
export async function parseManifestSyntax(text: string, refuse: Refuse): Promise<ManifestSyntax> {
  // UTF-16 is refused, not converted, since clients read this file too.
  if (text.includes("\0")) refuse(1, "this is not UTF-8 text (PowerShell's `>` writes UTF-16)");
  return parseToolLayout(text) ?? (await parseAnyYaml(text, refuse));
}

/** The exact layout that the tools write. A YAML parser needs over a second for 4096 validators. */
export function parseToolLayout(text: string): ManifestSyntax | undefined {
  const header: Fields = {};
  let rows: ManifestRow[] | undefined;
  for (const [at, line] of text.split("\n").entries()) {
    if (line === "" || /^#[ -~]*$/.test(line)) continue;
    if (line === "validators:" && !rows) {
      rows = [];
      continue;
    }
    const [, lead, name, value] = PLAIN_LINE.exec(line) ?? [];
    if (name === undefined || value === undefined || name === "validators" || (lead === "") !== !rows) return undefined;
    if (lead === "  - ") rows?.push({ line: at + 1, fields: {} });
    const fields = rows ? rows.at(-1)?.fields : header;
    if (!fields || name in fields) return undefined;
    fields[name] = value;
  }
  return rows?.length ? { header, rows } : undefined;
}

export async function parseAnyYaml(text: string, refuse: Refuse): Promise<ManifestSyntax> {
  const { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } = await import("yaml");
  const lineCounter = new LineCounter();
  const { contents, errors } = parseDocument(text, { schema: "failsafe", lineCounter, prettyErrors: false });
  if (errors[0]) refuse(lineCounter.linePos(errors[0].pos[0]).line, `this is not valid YAML: ${errors[0].message}`);
  const fieldsOf = (node: unknown): Fields =>
    Object.fromEntries(
      (isMap(node) ? node.items : []).flatMap(({ key, value }) =>
        isScalar(key) && isScalar(value) ? [[String(key.value), String(value.value)]] : [],
      ),
    );
  const list = isMap(contents) ? contents.get("validators") : undefined;
  if (!isSeq(list)) return refuse(1, "there is no list named `validators`");
  const lineOf = (node: unknown): number => lineCounter.linePos((isNode(node) && node.range?.[0]) || 0).line;
  return {
    header: fieldsOf(contents),
    rows: list.items.map((item) => ({ line: lineOf(item), fields: fieldsOf(item) })),
  };
}
