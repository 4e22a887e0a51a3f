import { type Alias, isAlias, isMap, isScalar, isSeq, type ParsedNode, type YAMLMap } from "yaml";
import { MAX_FILE_BYTES } from "../../base/files/read-limited.ts";
import { MAX_DEPTH, MAX_VALUES, TOO_DEEP, TOO_MANY_VALUES } from "../limits.ts";
import type { ConfigProblem } from "../network.ts";
import { ConfigError, formatPath, type Path, quoted } from "./problems.ts";

interface Position {
  /** For a field's value, the line of its key. */
  readonly line: number;
  /** Offsets in the text. */
  readonly range: readonly [start: number, end: number];
  /** Whether it has an anchor (`&name`), or holds a value that has one. */
  readonly hasAnchor: boolean;
}

export type YamlText = Position & { readonly kind: "text"; readonly text: string; readonly isQuoted: boolean };
export type YamlList = Position & { readonly kind: "list"; readonly items: readonly YamlValue[] };
export type YamlMap = Position & { readonly kind: "map"; readonly fields: ReadonlyMap<string, YamlValue> };

/** YAML with aliases and merge keys resolved. A scalar stays text, so that `0123` and `12e45` lose nothing. */
export type YamlValue = YamlText | YamlList | YamlMap;

/** Builds the tree of one document. An alias shares its anchor's tree, but counts in full towards the size limits. */
export class TreeBuilder {
  readonly problems: ConfigProblem[] = [];
  readonly #anchors = new Map<string, { value: YamlValue; values: number; characters: number }>();
  readonly #file: string;
  readonly #lineAt: (offset: number) => number;
  #values = 0;
  #characters = 0;
  #anchorCount = 0;

  constructor(file: string, lineAt: (offset: number) => number) {
    this.#file = file;
    this.#lineAt = lineAt;
  }

  build(node: ParsedNode | null, path: Path, keyLine?: number): YamlValue {
    const [start, end] = node?.range ?? [0, 0];
    const position: Position = { line: keyLine ?? this.#lineAt(start), range: [start, end], hasAnchor: false };
    if (path.length > MAX_DEPTH) this.#refuse(position.line, TOO_DEEP);
    if (isAlias(node)) return this.#resolve(node, position, path);

    const [values, characters, anchorCount] = [this.#values, this.#characters, this.#anchorCount];
    if (node?.tag?.startsWith("!")) {
      this.#report(
        position.line,
        path,
        `The tag ${quoted(node.tag)} has no meaning here. Remove it, or quote the value.`,
      );
    }
    let value = this.#content(node, position, path);
    if (node?.anchor) this.#anchorCount++;
    if (this.#anchorCount > anchorCount) value = { ...value, hasAnchor: true };
    this.#countSize(1, value.kind === "text" ? value.text.length : 0, position.line);
    if (node?.anchor) {
      this.#anchors.set(node.anchor, {
        value,
        values: this.#values - values,
        characters: this.#characters - characters,
      });
    }
    return value;
  }

  #content(node: ParsedNode | null, position: Position, path: Path): YamlValue {
    if (isMap(node)) return { kind: "map", fields: this.#fields(node, path), ...position };
    if (isSeq(node)) {
      return { kind: "list", items: node.items.map((item, index) => this.build(item, [...path, index])), ...position };
    }
    if (!isScalar(node)) return { kind: "text", text: "", isQuoted: false, ...position };
    if (node.source.includes("\ufffd")) {
      this.#report(position.line, path, `${quoted(node.source)} is not valid UTF-8. Save the file as UTF-8.`);
    }
    const isQuoted = node.type !== "PLAIN" || node.tag === "tag:yaml.org,2002:str";
    return { kind: "text", text: node.source, isQuoted, ...position };
  }

  #fields(map: YAMLMap.Parsed, path: Path): Map<string, YamlValue> {
    const fields = new Map<string, YamlValue>();
    const ownLines = new Map<string, number>();
    for (const pair of map.items) {
      const key = this.build(pair.key, [...path, "?"]);
      if (key.kind !== "text") {
        this.#report(key.line, path, "A field's name must be text. Quote a value that starts with { or [.");
        continue;
      }
      const value = this.build(pair.value, [...path, key.text], key.line);
      const earlierLine = ownLines.get(key.text);
      if (key.text === "<<" && !key.isQuoted) {
        this.#merge(fields, value, path);
      } else if (earlierLine === undefined) {
        ownLines.set(key.text, key.line);
        fields.set(key.text, value);
      } else {
        const fix = 'Remove one, or put "- " before the first field of a new list item.';
        this.#report(
          key.line,
          [...path, key.text],
          `Duplicate key ${quoted(key.text)}: line ${earlierLine} has it too. ${fix}`,
        );
      }
    }
    return fields;
  }

  #merge(fields: Map<string, YamlValue>, value: YamlValue, path: Path): void {
    for (const source of value.kind === "list" ? value.items : [value]) {
      if (source.kind !== "map") {
        this.#report(value.line, path, "A merge key (<<) takes fields. Give it the alias of a mapping.");
        continue;
      }
      for (const [name, field] of source.fields) if (!fields.has(name)) fields.set(name, field);
    }
  }

  #resolve(alias: Alias, position: Position, path: Path): YamlValue {
    const anchor = this.#anchors.get(alias.source);
    if (!anchor) {
      const fix = "Define it with & further up, or quote a value that starts with *.";
      this.#report(
        position.line,
        path,
        `The alias ${quoted(`*${alias.source}`)} has no finished anchor before it. ${fix}`,
      );
      return { ...position, kind: "map", fields: new Map() };
    }
    this.#countSize(anchor.values, anchor.characters, position.line);
    if (path.length + depthOf(anchor.value) > MAX_DEPTH) {
      this.#refuse(position.line, TOO_DEEP);
    }
    return { ...anchor.value, ...position };
  }

  #countSize(values: number, characters: number, line: number): void {
    this.#values += values;
    this.#characters += characters;
    if (this.#values > MAX_VALUES || this.#characters > MAX_FILE_BYTES) {
      this.#refuse(line, TOO_MANY_VALUES);
    }
  }

  #report(line: number, path: Path, message: string): void {
    this.problems.push({ line, path: formatPath(path), message });
  }

  #refuse(line: number, message: string): never {
    throw new ConfigError(this.#file, [...this.problems, { line, path: "", message }]);
  }
}

function depthOf(value: YamlValue): number {
  if (value.kind === "text") return 0;
  const children = value.kind === "list" ? value.items : [...value.fields.values()];
  return 1 + children.reduce((deepest, child) => Math.max(deepest, depthOf(child)), 0);
}

/** `key:` with nothing after it, `~` or `null`. */
export function isEmpty(value: YamlValue): boolean {
  return value.kind === "text" && !value.isQuoted && /^(|~|null|Null|NULL)$/.test(value.text);
}

export function childOf(value: YamlValue | undefined, key: string | number): YamlValue | undefined {
  if (value?.kind === "list") return value.items[Number(key)];
  return value?.kind === "map" ? value.fields.get(String(key)) : undefined;
}

/** Objects, arrays and strings. */
export function toData(value: YamlValue): unknown {
  if (value.kind === "text") return value.text;
  if (value.kind === "list") return value.items.map(toData);
  return Object.fromEntries([...value.fields].map(([name, field]) => [name, toData(field)]));
}
