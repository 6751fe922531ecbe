const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const DAY_MS = 86_400_000;

/** A moment, and a date whose UTC fields are those of the clock on the wall. */
interface Moment {
  readonly date: Date;
  readonly wall: Date;
  readonly zone: string | undefined;
}

const padded = (number: number, width = 2): string => String(number).padStart(width, '0');

function offsetText({ date, wall }: Moment, colon: string): string {
  const minutes = (wall.getTime() - date.getTime()) / 60_000;
  return `${minutes < 0 ? '-' : '+'}${padded(Math.trunc(Math.abs(minutes) / 60))}${colon}${padded(Math.abs(minutes) % 60)}`;
}

const dayOfYear = (wall: Date): number => Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0)) / DAY_MS);

/** The Thursday of a week says which year and week it is, by ISO 8601. */
const thursdayOf = (wall: Date): Date => new Date(wall.getTime() + (4 - (wall.getUTCDay() || 7)) * DAY_MS);

const LETTERS: Readonly<Record<string, (moment: Moment) => string | number | undefined>> = {
  Y: ({ wall }) => wall.getUTCFullYear(),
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
  p: (moment) => offsetText(moment, ':').replace('+00:00', 'Z'),
  e: ({ zone }) => zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone,
  T: ({ date, zone }) => zoneName(new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'short' }), date),
};

const SHORTHANDS: Readonly<Record<string, string>> = { c: 'Y-m-d\\TH:i:sP', r: 'D, d M Y H:i:s O' };

function zoneName(format: Intl.DateTimeFormat, date: Date): string {
  return format.formatToParts(date).find(({ type }) => type === 'timeZoneName')?.value ?? '';
}

/** Gives a zone's offset in minutes. Intl is slow, and is asked once a minute. */
function offsetsIn(timeZone: string | undefined): (date: Date) => number {
  if (timeZone === undefined) return (date) => -date.getTimezoneOffset();
  if (timeZone === 'UTC') return () => 0;
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  let known = { minute: Number.NaN, offset: 0 };
  return (date) => {
    const minute = Math.floor(date.getTime() / 60_000);
    if (minute !== known.minute) {
      const [, sign, hours = 0, minutes = 0] = /([+-])(\d+):(\d+)/.exec(zoneName(format, date)) ?? [];
      known = { minute, offset: (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) };
    }
    return known.offset;
  };
}

/** Writes a date by a format of PHP's `date()`. Without a zone, in the system's. */
export function timestampWriter(format: string, zone: string | undefined): (date: Date) => string {
  const offsetAt = offsetsIn(zone);
  const tokens = format.replace(/\\.|[cr]/gs, (token) => SHORTHANDS[token] ?? token).match(/\\?./gsu) ?? [];
  const pieces = tokens.map((token) => LETTERS[token] ?? (() => token.replace(/^\\(?=.)/s, '')));
  return (date) => {
    const moment = { date, zone, wall: new Date(date.getTime() + offsetAt(date) * 60_000) };
    return pieces.reduce((text, piece) => text + piece(moment), '');
  };
}
