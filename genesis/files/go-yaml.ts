// eth-beacon-genesis writes validators.yaml with Go's yaml.v3. These are that library's rules for a mapping's
// keys, for the characters that a node's name can hold.

const isDigit = (character = ""): boolean => /\d/.test(character);
const isLetter = (character = ""): boolean => /[a-z]/i.test(character);

/** Natural order: `a_2` comes before `a_10`. */
export function compareKeys(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  if (at === a.length || at === b.length) return a.length - b.length;
  const byCodePoint = a.charCodeAt(at) - b.charCodeAt(at);
  if (isLetter(a[at]) && isLetter(b[at])) return byCodePoint;
  if (isLetter(a[at]) || isLetter(b[at])) return isLetter(a[at]) === isDigit(a[at - 1]) ? -1 : 1;
  const [first, second] = [digitsAround(a, at), digitsAround(b, at)];
  return Number(BigInt(first) - BigInt(second)) || first.length - second.length || byCodePoint;
}

function digitsAround(text: string, at: number): string {
  return `${/\d*$/.exec(text.slice(0, at))?.[0]}${/^\d*/.exec(text.slice(at))?.[0]}`;
}

const KEYWORDS = ["true", "false", "null", "y", "n", "yes", "no", "on", "off"].flatMap((word) => [
  word,
  word.toUpperCase(),
  word.charAt(0).toUpperCase() + word.slice(1),
]);

/** The name as a key: in quotes where a reader would take it for something other than text. */
export function yamlKey(name: string): string {
  return KEYWORDS.includes(name) || (isDigit(name[0]) && (isNumber(name) || isDate(name))) ? `"${name}"` : name;
}

function isNumber(name: string): boolean {
  const text = name.replaceAll("_", "");
  if (/^\d+(\.\d*)?(e-?\d+)?$/i.test(text)) return Number.isFinite(Number(text));
  if (/^0(x[\da-f]+|o[0-7]+|b[01]+)$/i.test(text)) return BigInt(text) < 2n ** 64n;
  return /^0(o-[0-7]+|b-[01]+)$/.test(text);
}

function isDate(name: string): boolean {
  const [, year, month = "", day = ""] = /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(name) ?? [];
  const date = `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  return new Date(date).toJSON()?.startsWith(date) ?? false;
}
