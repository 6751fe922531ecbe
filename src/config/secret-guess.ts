// Whether a value of the config is a secret, where nobody has said: by its key, its variable and its form.
import { isDistinctive, isKeyMaterial, isLocation, looksRandom } from '../diagnostics/secret-forms.js';
import { type Meaning, meaningOf, meaningUnder } from '../diagnostics/secrets.js';
import type { Leaf } from './node.js';

/** A `secret` is hidden where config is shown, and searched for in other text. What is `hidden` is not searched for. */
export type Guess = 'secret' | 'hidden' | undefined;

function byMeaning(meaning: Meaning | undefined, name: string, { text, value }: Leaf): Guess {
  const isNumber = /^[\d.-]+$/.test(text);
  // `password = no` is a password, and `showPassword = no` a switch.
  if (typeof value === 'boolean' || value === null)
    return /^(?:pass(?:word|wd)?|pwd?|secret)$/i.test(name) ? 'hidden' : undefined;
  // `maxTokens` counts something.
  if (isNumber && /tokens/i.test(name)) return /^tokens$/i.test(name) ? 'hidden' : undefined;
  if (meaning === 'secret') return 'secret';
  if (meaning === 'likely') return isLocation(text) ? undefined : isDistinctive(text) ? 'secret' : 'hidden';
  if (meaning !== 'possible') return undefined;
  if (/auth$/i.test(name) && (/^[^\s:]+:[^\s/]\S*$/.test(text) || looksRandom(text))) return 'secret';
  return (text.length >= 16 && isDistinctive(text)) || /^[\w-]{32,}$/.test(text) ? 'hidden' : undefined;
}

/** By the maps around it, such as `secrets` or `credentials`. */
function byParents(path: readonly string[], own: Meaning | undefined, { text, value }: Leaf): Guess {
  const index = path.findLastIndex((key, at) => {
    const meaning = at < path.length - 1 ? meaningUnder(path[at - 1] ?? '', key) : undefined;
    return meaning === 'secret' || meaning === 'likely';
  });
  const isNumber = /^[\d.-]+$/.test(text);
  if (index < 0 || typeof value === 'boolean' || own === 'public') return undefined;
  if (own === 'descriptive') return isNumber ? undefined : 'hidden';
  const parent = path[index] as string;
  const holdsSecrets =
    meaningUnder(path[index - 1] ?? '', parent) === 'secret' &&
    (/s$/i.test(parent) || /^(?:key|value|\d+)$/i.test(path.at(-1) as string));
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

/** The last line of a pasted key ends in `=`, and so INI reads it as a setting whose name is the secret. */
export function isStrayLine({ text, place: { source, offset } }: Leaf): boolean {
  if (!source || offset === undefined || (text !== '' && text !== '=')) return false;
  return isKeyMaterial((line) => source.lineAt(line), source.position(offset).line);
}
