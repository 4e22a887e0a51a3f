import { InvalidArgumentError, Option } from "commander";

/** A flag that can be typed in lean-quickstart's camelCase or in kebab-case. */
export function bothSpellings(flag: string, description: string): Option {
  const [name = "", ...value] = flag.split(" ");
  const kebab = name.replaceAll(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  return new Option([`${name}, ${kebab}`, ...value].join(" "), description);
}

export function networkDirOption(): Option {
  return new Option("--network-dir <dir>", "the network folder").env("NETWORK_DIR");
}

export function jsonOption(): Option {
  return new Option("--json", "print one JSON document on stdout, and all else on stderr");
}

export function nodeOption(description: string): Option {
  return new Option("--node <names>", `${description}: all, or names split by commas or spaces`).argParser(nameList);
}

/** Parses a list split by commas or spaces. A repeated flag adds to it. */
export function nameList(text: string, previous: readonly string[] = []): string[] {
  const names = text.split(/[\s,]+/).filter(Boolean);
  if (names.length === 0) throw new InvalidArgumentError("Give at least one name.");
  return [...previous, ...names];
}

export function wholeNumber(min = 0, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a whole number, ${range}.`);
  };
}

export function clientCmdsOption(): Option {
  return new Option("--client-cmds <dir>", "a folder of client plugins; may be repeated, and the first wins").argParser(
    (dir, previous: readonly string[] = []) => [...previous, dir],
  );
}
