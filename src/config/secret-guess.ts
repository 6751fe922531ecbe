// Whether a value of the config is a secret, where nobody has said: by its key, variable, form and neighbours.
import { strayKeyAt } from '../diagnostics/excerpt.js';
import { isDistinctive, isKeyMaterial, isLocation, likelySpans, looksRandom } from '../diagnostics/secret-forms.js';
import { MASK, type Meaning, meaningOf, meaningUnder } from '../diagnostics/secrets.js';
import type { Branch, ConfigNode, Leaf } from './node.js';

/** A `secret` is hidden where config is shown, and searched for in other text. What is `hidden` is not searched for. */
export type Guess = 'secret' | 'hidden' | undefined;

/** A lifetime or a file, as in `refreshToken: 30days`. */
const SETTING =
  /^\d{1,6} ?(?:ms|[smhdwy]|(?:sec(?:ond)?|min(?:ute)?|hour|hr|day|week|month|year)s?)$|^[\w./~-]+\.(?:json|pem)$/i;
/** What stands beside a secret in a map, and is in ordinary messages too. */
const FIELD = /(?:(?:^|[_-]|client|app)id|scope|tenant|project|realm|role|profile)s?$/i;

/** In `tokens: { k81jd0aa: admin }`, the key is the secret. */
const isToken = (parent: string, key: string): boolean =>
  /(?:token|key)s$/i.test(parent) &&
  /secret|likely/.test(meaningOf(parent) ?? '') &&
  (looksRandom(key) || (isDistinctive(key) && /\d\d[a-z]|\d{5}/i.test(key)) || likelySpans(key).length > 0);

/** `sid=zq85ee` is a cookie itself, where `sid` would be only its name. */
const holdsCookie = (name: string, text: string): boolean => /cookies?$/i.test(name) && /^[\w.%-]+=[^=]/.test(text);

function byMeaning(meaning: Meaning | undefined, name: string, { text, value }: Leaf): Guess {
  if (holdsCookie(name, text)) return 'secret';
  const isNumber = /^[\d.-]+$/.test(text);
  // `password = no` is a password, and `showPassword = no` a switch.
  if (typeof value === 'boolean' || value === null)
    return /^(?:pass(?:word|wd)?|pwd?|secret)$/i.test(name) ? 'hidden' : undefined;
  // `maxTokens` counts something.
  if (isNumber && /tokens/i.test(name)) return /^tokens$/i.test(name) ? 'hidden' : undefined;
  if (meaning === 'secret') return SETTING.test(text) && !/pass|pw/i.test(name) ? 'hidden' : 'secret';
  if (meaning === 'likely') return isLocation(text) ? undefined : isDistinctive(text) ? 'secret' : 'hidden';
  if (meaning !== 'possible') return undefined;
  if (/auth$/i.test(name) && (/^[^\s:]+:[^\s/]\S*$/.test(text) || looksRandom(text))) return 'secret';
  return ((text.length >= 16 || /auth$/i.test(name)) && isDistinctive(text)) || /^[\w-]{32,}$/.test(text)
    ? 'hidden'
    : undefined;
}

/** By the maps around it, such as `secrets` or `credentials`. */
function byParents(path: readonly string[], own: Meaning | undefined, { text, value }: Leaf): Guess {
  const index = path.findLastIndex((key, at) => {
    const meaning = at < path.length - 1 ? meaningUnder(path[at - 1] ?? '', key) : undefined;
    return meaning === 'secret' || meaning === 'likely' || (at < path.length - 1 && /basic.?auth$/i.test(key));
  });
  const isNumber = /^[\d.-]+$/.test(text);
  const [around = '', key = ''] = [path.at(-2), path.at(-1)];
  if (/^\d+$/.test(key) && holdsCookie(around, text)) return 'secret';
  // `cookies: { session: zq85ee }` is a jar, where `cookies: { maxAge: 30d }` holds settings.
  if (
    /cookies$/i.test(around) &&
    own !== 'descriptive' &&
    /^(?=.*\d)(?=.*[a-z]).{6,}$/i.test(text) &&
    !SETTING.test(text)
  )
    return 'secret';
  // `auth: [user, password]`
  if (key === '1' && /auth$/i.test(around) && (index >= 0 || isDistinctive(text))) return 'secret';
  if (index < 0 || typeof value === 'boolean' || own === 'public') return undefined;
  if (own === 'descriptive') return isNumber ? undefined : 'hidden';
  if (FIELD.test(key) || /[a-z]I[dD]$/.test(key) || SETTING.test(text) || isToken(around, key)) return 'hidden';
  const parent = path[index] as string;
  // Each of `tokens` is a token, but `credentials` are a record of mixed fields.
  const isEach = /cred/i.test(parent) ? /\d/.test(text) : /s$/i.test(parent);
  const holdsSecrets =
    meaningUnder(path[index - 1] ?? '', parent) === 'secret' && (isEach || /^(?:key|value|\d+)$/i.test(key));
  return (holdsSecrets && !isNumber) || isDistinctive(text) ? 'secret' : 'hidden';
}

/** The variables of a value whose names say that they hold secrets. A value that was never expanded has them in its text. */
export function secretVariables({ variables = [], text }: Leaf): string[] {
  const written = text.includes('${') ? (text.match(/(?<=\$\{)\w+/g) ?? []) : [];
  // A shell's `PWD` is the working folder.
  return [...variables, ...written].filter(
    (name) => !/^(?:OLD)?PWD$/.test(name) && /secret|likely/.test(meaningOf(name) ?? ''),
  );
}

export function guessOf(written: Leaf, path: readonly string[]): Guess {
  const leaf = { ...written, text: written.text.trim() };
  const { text } = leaf;
  const key = path.at(-1) ?? '';
  const own = meaningUnder(path.at(-2) ?? '', key);
  const guesses = [
    byMeaning(own, key, leaf),
    byParents(path, own, leaf),
    ...secretVariables(leaf).map((name) => byMeaning(meaningOf(name), name, leaf)),
    leaf.secrets && 'hidden',
    text.includes('PRIVATE KEY') && text.includes('-----BEGIN') && 'secret',
    own !== 'public' &&
      text.length >= 16 &&
      /^[\w+/=-]+$/.test(text) &&
      !/^\/\w+\//.test(text) &&
      looksRandom(text) &&
      'hidden',
  ];
  return guesses.includes('secret') ? 'secret' : guesses.includes('hidden') ? 'hidden' : undefined;
}

/** The values that a neighbour names: `{ name: DB_PASSWORD, value: x }`, `[X-Api-Key, x1]` and `[--password, x]`. */
export function guessesAmong({ children }: Branch): [key: string, leaf: Leaf, guess: Guess][] {
  const leaves = [...children].filter((entry): entry is [string, Leaf] => entry[1].kind === 'leaf');
  if (children.has('0') && leaves.some(([, { text }]) => text[0] === '-')) {
    const spans = likelySpans(leaves.map(([, { text }]) => text).join(' '));
    let end = -1;
    return leaves.map(([key, leaf]) => {
      const start = end + 1;
      end = start + leaf.text.length;
      const own = spans.filter((span) => span.start >= start && span.start < end);
      // An item that names its own secret is masked in part.
      if (own.length === 0 || likelySpans(leaf.text).length > 0) return [key, leaf, undefined];
      return [key, leaf, own.every(({ isGuess }) => isGuess) ? 'hidden' : 'secret'];
    });
  }
  const [first, second] = children.size === 2 && children.has('0') ? leaves : [];
  // Without a digit, the second may be one more name, as in a list of fields.
  if (
    first &&
    second &&
    /^[\w-]+$/.test(first[1].text) &&
    /\d/.test(second[1].text) &&
    meaningOf(first[1].text) === 'secret'
  )
    return [[...second, byMeaning('secret', first[1].text, second[1])]];
  const value = leaves.find(([key]) => /^(?:parameter)?value$/i.test(key));
  const name = value && leaves.find(([key]) => /^(?:parameter|option_?)?(?:name|key)$/i.test(key))?.[1].text;
  return value && name ? [[...value, byMeaning(meaningOf(name), name, value[1])]] : [];
}

/** The key as it may be shown, since a secret can stand in the place of one. */
export function shownKey(parent: string, key: string, node?: ConfigNode): string {
  if (isToken(parent, key)) return MASK;
  if (node?.kind !== 'leaf') return key;
  if (isStrayLine(node)) return MASK;
  const { source, offset } = node.place;
  if (node.value !== null || offset === undefined || !source?.text.startsWith(key, offset)) return key;
  const { line, column } = source.position(offset);
  const stray = strayKeyAt(source.lineAt(line), column);
  return stray?.key === key ? stray.shown : key;
}

/** The last line of a pasted key ends in `=`, and so INI reads it as a setting whose name is the secret. */
export function isStrayLine({ text, place: { source, offset } }: Leaf): boolean {
  if (!source || offset === undefined || (text !== '' && text !== '=')) return false;
  return isKeyMaterial((line) => source.lineAt(line), source.position(offset).line);
}
