// The kinds of value that only a database has.
import { gives, kind, SWITCH } from '../option-tables/kinds.js';
import type { Effect, Kind, Row } from '../option-tables/row.js';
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
