// The kinds of value that only a database has.
import { gives, kind, SWITCH } from '../option-tables/kinds.js';
import { type Effect, effectOf, type Kind, type Row } from '../option-tables/row.js';
import type { Settings } from './settings.js';

export function digitsUpTo(most: number, unit = 1): Kind<number> {
  return kind(`a whole number from 1 to ${most}`, (text) =>
    /^0*[1-9]\d*$/.test(text.trim()) && Number(text) <= most ? Number(text) * unit : undefined,
  );
}

/** Timers hold no more than this. */
const LARGEST = 2 ** 31 - 1;

export const DIGITS = digitsUpTo(LARGEST);
export const WHOLE_SECONDS = digitsUpTo(Math.floor(LARGEST / 1000), 1000);

/** This switch may have blanks around its word, but blanks alone do not turn it off. */
export const PADDED_SWITCH = kind(SWITCH.expected, (text) => (text.trim() ? SWITCH.read(text.trim()) : undefined));

export function either(on: Effect<Settings>, off: Effect<Settings> = {}): Row<Settings> {
  return gives(PADDED_SWITCH, (isOn) => (isOn ? on : off));
}

/** Returns a name or a word in lower case and without separators. */
export const bare = (name: string): string => name.toLowerCase().replace(/[\s_.-]/g, '');

/** Each key of `choices` holds words, between blanks, that mean the same. Any other word is left to `otherwise`. */
export function oneOf(choices: Readonly<Record<string, Effect<Settings>>>, otherwise?: Row<Settings>): Row<Settings> {
  const groups = Object.keys(choices);
  const expected = otherwise?.expected ?? `one of ${groups.map((words) => words.split(' ')[0]).join(', ')}`;
  return kind(expected, (text) => {
    const chosen = groups.find((words) => words.split(' ').map(bare).includes(bare(text)));
    return chosen ? choices[chosen] : otherwise && effectOf(otherwise, text);
  });
}
