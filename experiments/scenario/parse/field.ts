import { checkValue } from "../../../config/schema/check.ts";
import { anyText } from "../../../config/schema/values.ts";
import * as z from "../../../config/schema/zod.ts";
import { type Path, type Problems, quoted } from "../../../config/yaml/problems.ts";
import { isEmpty, toData, type YamlValue } from "../../../config/yaml/tree.ts";

/** One value of a scenario file. A method that finds a mistake records it at its line, and returns `undefined`. */
export class Field {
  readonly value: YamlValue;
  readonly #path: Path;
  readonly #problems: Problems;

  constructor(value: YamlValue, path: Path, problems: Problems) {
    this.value = value;
    this.#path = path;
    this.#problems = problems;
  }

  /** `predicate` completes a sentence that begins with the field's name. */
  refuse(predicate: string): undefined {
    const name = this.#path.findLast((key) => typeof key === "string");
    const isStep = this.#path.length === 2 && name === "steps";
    this.#problems.error(this.#path, `${isStep ? "The step" : name ? quoted(name) : "The file"} ${predicate}`);
    return undefined;
  }

  read<T>(schema: z.ZodMiniType<T, unknown>): T | undefined {
    const { data, mistakes } = checkValue(schema, toData(this.value));
    for (const { path, message } of mistakes)
      new Field(this.value, [...this.#path, ...path], this.#problems).refuse(message);
    return data;
  }

  text(): string | undefined {
    return isEmpty(this.value) ? this.refuse("is empty. Give it a value.") : this.read(anyText);
  }

  /** `expected` completes "Give …". */
  items(expected: string): Field[] {
    const items = this.value.kind === "list" ? this.value.items : [];
    if (items.length === 0) this.refuse(`is not a list with items. Give ${expected}.`);
    return items.map((item, index) => new Field(item, [...this.#path, index], this.#problems));
  }

  entries(example: string): [name: string, field: Field][] | undefined {
    if (this.value.kind !== "map") return this.refuse(`has no fields. Write it as ${example}.`);
    if (this.value.fields.size === 0) return this.refuse(`is empty. Write it as ${example}.`);
    return [...this.value.fields].map(([name, value]) => [
      name,
      new Field(value, [...this.#path, name], this.#problems),
    ]);
  }

  /** An unknown field also gives `undefined`: it is usually a misspelling, and should not be reported as missing too. */
  fields<const Name extends string>(known: readonly Name[], example: string): Partial<Record<Name, Field>> | undefined {
    const entries = this.entries(example);
    const schema = z.strictObject(Object.fromEntries(known.map((name) => [name, z.optional(z.unknown())])));
    return entries && this.read(schema) && (Object.fromEntries(entries) as Partial<Record<Name, Field>>);
  }
}
