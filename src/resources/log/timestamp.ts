import { type Zone, zoneOf } from './zone.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const DAY_MS = 86_400_000;

/** A moment, and a date whose UTC fields are those of the clock on the wall. */
interface Moment {
  readonly date: Date;
  readonly wall: Date;
  readonly zone: Zone;
}

const padded = (number: number, width = 2): string => String(number).padStart(width, '0');

function offsetText({ date, wall }: Moment, colon: string): string {
  const minutes = (wall.getTime() - date.getTime()) / 60_000;
  return `${minutes < 0 ? '-' : '+'}${padded(Math.trunc(Math.abs(minutes) / 60))}${colon}${padded(Math.abs(minutes) % 60)}`;
}

const dayOfYear = (wall: Date): number => Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0)) / DAY_MS);

const daysIn = (wall: Date, month: number): number =>
  new Date(Date.UTC(wall.getUTCFullYear(), month + 1, 0)).getUTCDate();

/** The Thursday of a week says which year and week it is, by ISO 8601. */
const thursdayOf = (wall: Date): Date => new Date(wall.getTime() + (4 - (wall.getUTCDay() || 7)) * DAY_MS);

const LETTERS: Readonly<Record<string, (moment: Moment) => string | number | undefined>> = {
  Y: ({ wall }) => wall.getUTCFullYear(),
  X: ({ wall }) => `+${wall.getUTCFullYear()}`,
  x: ({ wall }) => wall.getUTCFullYear(),
  L: ({ wall }) => Number(daysIn(wall, 1) === 29),
  t: ({ wall }) => daysIn(wall, wall.getUTCMonth()),
  y: ({ wall }) => padded(wall.getUTCFullYear() % 100),
  o: ({ wall }) => thursdayOf(wall).getUTCFullYear(),
  m: ({ wall }) => padded(wall.getUTCMonth() + 1),
  n: ({ wall }) => wall.getUTCMonth() + 1,
  F: ({ wall }) => MONTHS[wall.getUTCMonth()],
  M: ({ wall }) => MONTHS[wall.getUTCMonth()]?.slice(0, 3),
  W: ({ wall }) => padded(Math.floor(dayOfYear(thursdayOf(wall)) / 7) + 1),
  d: ({ wall }) => padded(wall.getUTCDate()),
  j: ({ wall }) => wall.getUTCDate(),
  S: ({ wall }) =>
    /^1\d$/.test(String(wall.getUTCDate())) ? 'th' : (['th', 'st', 'nd', 'rd'][wall.getUTCDate() % 10] ?? 'th'),
  z: ({ wall }) => dayOfYear(wall),
  l: ({ wall }) => DAYS[wall.getUTCDay()],
  D: ({ wall }) => DAYS[wall.getUTCDay()]?.slice(0, 3),
  N: ({ wall }) => wall.getUTCDay() || 7,
  w: ({ wall }) => wall.getUTCDay(),
  H: ({ wall }) => padded(wall.getUTCHours()),
  G: ({ wall }) => wall.getUTCHours(),
  h: ({ wall }) => padded(wall.getUTCHours() % 12 || 12),
  g: ({ wall }) => wall.getUTCHours() % 12 || 12,
  A: ({ wall }) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  a: ({ wall }) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
  i: ({ wall }) => padded(wall.getUTCMinutes()),
  s: ({ wall }) => padded(wall.getUTCSeconds()),
  v: ({ wall }) => padded(wall.getUTCMilliseconds(), 3),
  u: ({ wall }) => padded(wall.getUTCMilliseconds() * 1000, 6),
  U: ({ date }) => Math.floor(date.getTime() / 1000),
  Z: ({ date, wall }) => (wall.getTime() - date.getTime()) / 1000,
  O: (moment) => offsetText(moment, ''),
  P: (moment) => offsetText(moment, ':'),
  p: (moment) => (moment.zone.abbreviationAt(moment.date) === 'UTC' ? 'Z' : offsetText(moment, ':')),
  e: ({ zone }) => zone.name(),
  T: ({ date, zone }) => zone.abbreviationAt(date),
  I: ({ date, zone }) => Number(zone.isSummerAt(date)),
  B: ({ date }) => padded(Math.floor((((Math.floor(date.getTime() / 1000) + 3600) % 86_400) * 10) / 864), 3),
};

const SHORTHANDS: Readonly<Record<string, string>> = { c: 'Y-m-d\\TH:i:sP', r: 'D, d M Y H:i:s O' };

/** Writes a date by a format of PHP's `date()`. Without a zone, in the system's. */
export function timestampWriter(format: string, timeZone: string | undefined): (date: Date) => string {
  const zone = zoneOf(timeZone);
  const tokens = format.replace(/\\.|[cr]/gs, (token) => SHORTHANDS[token] ?? token).match(/\\?./gsu) ?? [];
  const pieces = tokens.map((token) => LETTERS[token] ?? (() => token.replace(/^\\(?=.)/s, '')));
  return (date) => {
    const moment = { date, zone, wall: new Date(date.getTime() + zone.offsetAt(date) * 60_000) };
    return pieces.reduce((text, piece) => text + piece(moment), '');
  };
}
