export const REDACTED = "<redacted>";

const SECRET_FLAG = /^--?[\w.-]*(secret|token|passw|credential|auth|jwt|key)[\w.-]*/i;

/** Hides the login and the query of every URL in the text. */
export function redactUrls(text: string): string {
  return text.replaceAll(/:\/\/\S*@/g, `://${REDACTED}@`).replaceAll(/(:\/\/[^\s?]*\?)\S+/g, `$1${REDACTED}`);
}

/** Also hides whatever looks like a key, and the value of a flag whose name suggests a secret. */
export function redactArguments(words: readonly string[]): string[] {
  return words.map((word, place) => {
    const before = words[place - 1] ?? "";
    if (SECRET_FLAG.exec(before)?.[0] === before && !word.startsWith("--")) return REDACTED;
    const flag = SECRET_FLAG.exec(word)?.[0];
    return flag && flag !== word ? `${flag}=${REDACTED}` : redactUrls(word).replaceAll(/[\da-f]{64,}/gi, REDACTED);
  });
}
