export const REDACTED = "<redacted>";

/** Holds the URL to which `serve` posts its alerts. Whoever knows that URL can post there. */
export const WEBHOOK_VARIABLE = "SPIN_NODE_WEBHOOK_URL";

const SECRET_FLAG = /^--?[\w.-]*(secret|token|passw|credential|auth|jwt|key|webhook)[\w.-]*/i;

/** A user, and perhaps a password. What looks like a port before a separator begins no password. */
const LOGIN = /(:(?:\\?\/){2})[\w.~%+!$*=-]*(?::(?!\d{1,5}[,;')|&\]}])[^\s/"<>\\?#@]*)?(?:@[\w.~%+!$*=:-]*(?=@))*@/g;
const URL_IN_TEXT = /:(?:\\?\/){2}(?:<redacted>|[^\s"'<>])+/g;
const SECRET_FIELD =
  /((?:[?&]|\\u0026)(?:[\w.-]*(?:secret|token|passw|credential|jwt|signature|(?<!pub|public|public_)key)[\w.-]*|auth|authorization|sig|pwd?|pass)=)[^&#\\,;)\]}]+/gi;
/** The webhooks of Slack and Discord, whose path is the secret. */
const WEBHOOK_PATH = /(hooks\.slack\.com|discord(?:app)?\.com(?=\\?\/api\\?\/webhooks))(?:\\?\/[\w-]+)+/g;

/** For logs, where other text may touch a URL. Hides logins, webhooks, and the query fields that are named like secrets. */
export function redactUrlsInText(text: string): string {
  return text
    .replace(LOGIN, `$1${REDACTED}@`)
    .replace(WEBHOOK_PATH, `$1/${REDACTED}`)
    .replace(URL_IN_TEXT, (url) => url.replace(SECRET_FIELD, `$1${REDACTED}`));
}

/** For a setting or an argument. Hides the login, however it is spelled, and the whole query of each URL. */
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
