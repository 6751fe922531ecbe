export const MASK = '********';

/** With the usual misspellings of `password`, since a misspelt key is just the one whose line gets shown. */
const SECRET_ANYWHERE = /p[as]{2,4}w[ord]{1,4}|pass(?:ord|owrd|phrase)|secret(?!ar)|credential/i;
const SECRET_ENDING = /(?:tokens?|(?:api|private|access|auth|app|encryption|signing|licen[cs]e)[ _.-]?keys?)\d*$/i;
const SECRET_LAST_WORD = /(?:^|[^a-zA-Z]|db|Db)(?:pass|pwd?|salt)\d*$|(?:^|[^A-Z])(?:Pass|Pwd|Salt|PASS|PWD|SALT)\d*$/;
/** The password of a URL runs to its last `@`, since people leave `@` and `/` in it unescaped. */
const URL_PASSWORD = /(:\/\/[^\s:/"']{0,256}:)(?!\d+(?:\/|$))([^\s"]{1,1024})(?=@)/g;
const PARAMETER_SECRET = /([?&; ](?:password|pwd|secret|token|access_token|api_?key)=)([^&;\s"']+)/gi;

function isSecretKey(key: string): boolean {
  return SECRET_ANYWHERE.test(key) || SECRET_ENDING.test(key) || SECRET_LAST_WORD.test(key);
}

/** Whether the value of `key` in the map called `parent`, and all beneath it, is secret. */
export function isSecretUnder(parent: string, key: string): boolean {
  return isSecretKey(key) || (key.length <= 4 && SECRET_ENDING.test(`${parent}.${key}`));
}

/**
 * Under a secret map, such as `credentials`, these hold words that any message may have. They are masked where the
 * config is shown, and are not searched for in other text.
 */
export function isEverydayKey(key: string): boolean {
  return /^(?:user(?:name)?|name|label|type|driver|host|port|url|path|ttl|lifetime|(?:min|max)\w*|length)$/i.test(key);
}

export function isSecretPath(path: readonly string[]): boolean {
  return path.some((key, index) => isSecretUnder(path[index - 1] ?? '', key));
}

/** Masks the passwords inside URLs and connection strings. */
export function maskUrls(text: string): string {
  return text.replace(URL_PASSWORD, `$1${MASK}`).replace(PARAMETER_SECRET, `$1${MASK}`);
}

export function secretsInUrls(text: string): string[] {
  if (!text.includes('@') && !text.includes('=')) return [];
  return [...text.matchAll(URL_PASSWORD), ...text.matchAll(PARAMETER_SECRET)].map((match) => match[2] as string);
}

const SHORTEST_SECRET = 3;
const ORDINARY_WORD_LENGTH = 8;

/** Masks each of `secrets` in a message. A short one is masked only as a whole word, to keep the message readable. */
export function redact(text: string, secrets: Iterable<string>): string {
  let result = text;
  for (const secret of secrets) {
    if (secret.length < SHORTEST_SECRET || !result.includes(secret)) continue;
    const escaped = secret.slice(0, ORDINARY_WORD_LENGTH).replace(/[^\w]/g, '\\$&');
    const pattern = secret.length < ORDINARY_WORD_LENGTH ? new RegExp(`(?<![\\w/])${escaped}(?![\\w/])`, 'g') : secret;
    result = result.replaceAll(pattern, MASK);
  }
  return maskUrls(result);
}

/**
 * Masks secrets in an error and its causes, in place: Node prints an uncaught error's causes whole, and asks no
 * custom inspector.
 */
export function redactError(error: unknown, secrets: Iterable<string>): void {
  const errors = new Set([error]);
  for (const current of errors) {
    if (!(current instanceof Error)) continue;
    for (const key of Object.getOwnPropertyNames(current)) {
      const value: unknown = Reflect.get(current, key);
      if (typeof value !== 'string') for (const inner of [value].flat()) errors.add(inner);
      else if (key !== 'code') Reflect.set(current, key, redact(value, secrets));
    }
  }
}

/** Makes `util.inspect` and `console.log` show `view()` in place of `target`, which keeps its true values. */
export function inspectAs(target: object, view: () => unknown): void {
  Object.defineProperty(target, Symbol.for('nodejs.util.inspect.custom'), { value: view, configurable: true });
}
