// What the name of a key, a variable or a parameter says about its value.

export const MASK = '********';

/** Gives a text without its secrets. */
export type Mask = (text: string) => string;

/**
 * - `secret`: `password`, `apiKey`.
 * - `likely`: `cronkey`, `passwordReset`. Such a value is often a secret, and sometimes a plain word.
 * - `possible`: `signature`, `cacheKey`. Only the value can tell.
 * - `descriptive`: `tokenUrl`, `minLength`. It says something about a secret, and is none.
 * - `public`: `publicKey`, `commit`. It is no secret, however random it looks.
 */
export type Meaning = 'secret' | 'likely' | 'possible' | 'descriptive' | 'public';

/** With the usual misspellings of `password`, since a misspelt key is just the one whose line gets shown. */
const SECRET_WORD = /p[as]{2,4}w[ord]{1,4}t?|pass(?:ord|owrd|phrase|code)|secret(?!ar)|credential/;
const SECRET_ENDING =
  /(?:token|creds|pwd|pepper|(?<!ba)salt|(?<!by|com|sur|tres|over|under|low|high|multi|first|second|single)pass|(?:api|priv|private|access|account|auth|app|consumer|crypt|encryption|hmac|master|shared|signing|licen[cs]e)key)s?$/;
const SECRET_LAST_WORD = /^(?:(?:db)?pw|pin|psk|authorization)$/;
const PUBLIC =
  /(?:pub|public|publishable|site)keys?$|(?:commit|revision|release|version|checksum|fingerprint|integrity)(?:id|sha|hash)?$|^(?:git)?sha$/;
const ORDINARY_KEY =
  /(?:mon|tur|hoc|hot|short|primary|foreign|unique|sort|order|group|cache|registry|partition|routing|index|lookup|translation|message|meta|array|object|row|id|idempotency|lock)keys?$/;
/** From `pas` on, these are misspellings. */
const LIKELY_LAST_WORD =
  /^(?:jwt|bearer|hmac|t?otp|community|snmp(?:read|write)|mnemonic|pas+w?|apss|ps+wd?|p(?:ss)?wo?rd|sec(?:er|r)t|scret|to(?:ek|k)ne?)$/;
const POSSIBLE = /(?:auth|signature|sig|hash|seed|code|sid|licen[cs]e|nonce|hmac|cookie|session)$/;
const DESCRIPTIVE_LAST_WORD =
  /^(?:ur[il]|endpoint|path|file(?:name)?|dir|directory|folder|host(?:name)?|port|domain|region|(?:user)?name|user|type|mode|length|size|count|limit|min|max|ttl|timeout|lifetime|expir[a-z]+|age|interval|second|minute|hour|day|ms|enabled?|required|column|field|table|scheme|algo(?:rithm)?|method|policy|label|title|class|driver|adapter|provider|storage|backend|issuer|audience|prefix|format|cost|round|binary|template|route|controller|action|module|pattern|regexp?|treatment|subject)s?$/;

export function meaningOf(name: string): Meaning | undefined {
  const words = name
    .replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z]{2})/g, '$1$2 ')
    .toLowerCase()
    .match(/[a-z]+/g);
  if (!words) return undefined;
  const [joined, last] = [words.join(''), words.at(-1) as string];
  if (DESCRIPTIVE_LAST_WORD.test(last)) return 'descriptive';
  const word = SECRET_WORD.exec(joined);
  if (word) return /^(?:s|key|hash|keybase)?$/.test(joined.slice(word.index + word[0].length)) ? 'secret' : 'likely';
  if (SECRET_ENDING.test(joined) || SECRET_LAST_WORD.test(last)) return 'secret';
  if (PUBLIC.test(joined)) return 'public';
  if (/keys?$/.test(joined))
    return ORDINARY_KEY.test(joined) && !/(?:grid|droid|paid)key/.test(joined) ? 'possible' : 'likely';
  if (LIKELY_LAST_WORD.test(last) || words.some((one) => /^(?:token|apikey|pwd)$/.test(one))) return 'likely';
  return POSSIBLE.test(joined) ? 'possible' : undefined;
}

/** Among HTTP headers these carry a login. Elsewhere `cookie`, `session` and `auth` mostly hold settings. */
const LOGIN_HEADER = /(?:cookie|auth|authentication|session(?:[-_]?id)?|signature)$/i;

/** `api.key` is read as `apiKey`, and `cache.key` as `cacheKey`. */
export function meaningUnder(parent: string, key: string): Meaning | undefined {
  if (/headers$|^header$/i.test(parent) && LOGIN_HEADER.test(key)) return 'secret';
  return meaningOf(/^keys?$/i.test(key) ? `${parent}.${key}` : key);
}

/** Whether some key of the path may hold a secret: for text that is shown with no value to judge by. */
export function isSecretPath(path: readonly string[]): boolean {
  return path.some((key, index) => {
    const meaning = meaningUnder(path[index - 1] ?? '', key);
    return meaning === 'secret' || meaning === 'likely';
  });
}

/** Makes `util.inspect` and `console.log` show `view()` in place of `target`, which keeps its true values. */
export function inspectAs(target: object, view: () => unknown): void {
  Object.defineProperty(target, Symbol.for('nodejs.util.inspect.custom'), { value: view, configurable: true });
}
