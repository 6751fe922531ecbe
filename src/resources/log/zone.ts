import { readFileSync } from 'node:fs';

export interface Zone {
  name(): string;
  /** In minutes. */
  offsetAt(date: Date): number;
  abbreviationAt(date: Date): string;
  isSummerAt(date: Date): boolean;
}

/** Each of these knows the abbreviations of its own part of the world. */
const LOCALES = ['en-US', 'en-GB', 'en-CA', 'en-AU', 'en-IN', 'en-ZA', 'en-HK', 'ja', 'id'];

function intlName(locale: string, timeZone: string, timeZoneName: 'short' | 'longOffset'): (date: Date) => string {
  const format = new Intl.DateTimeFormat(locale, { timeZone, timeZoneName });
  return (date) => format.formatToParts(date).find(({ type }) => type === 'timeZoneName')?.value ?? '';
}

function minutesOf(offset: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-]?)(\d+)(?::(\d+))?/.exec(offset) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

/** From the rule that ends a file of the tz database, such as `CET-1CEST,M3.5.0,M10.5.0/3`. Its offsets count westward. */
function tzAbbreviation(timeZone: string, offset: number): string | undefined {
  const rule = readFileSync(`/usr/share/zoneinfo/${timeZone}`, 'latin1').split('\n').at(-2) ?? '';
  const [standard, summer] = (rule.split(',')[0] as string).matchAll(/(?:<(.+?)>|([A-Za-z]+))([-+\d:]*)/g);
  const west = minutesOf(standard?.[3] ?? '');
  const found = offset === -west ? standard : offset === -(summer?.[3] ? minutesOf(summer[3]) : west - 60) && summer;
  return found ? (found[1] ?? found[2]) : undefined;
}

/** PHP's are those of the tz database. Intl has only some, and stands in where the system has no such files. */
function abbreviationOf(timeZone: string, date: Date, offset: number): string {
  try {
    const known = tzAbbreviation(timeZone, offset);
    if (known) return known;
  } catch {
    for (const locale of LOCALES) {
      const name = intlName(locale, timeZone, 'short')(date);
      if (/^[A-Z]+$/.test(name)) return name;
    }
  }
  const digits = String(Math.trunc(Math.abs(offset) / 60) * 100 + (Math.abs(offset) % 60)).padStart(4, '0');
  return (offset < 0 ? '-' : '+') + digits.replace(/00$/, '');
}

/** Intl is slow, and is asked once a minute. */
function byMinute<Value>(read: (date: Date) => Value): (date: Date) => Value {
  let known: { minute: number; value: Value } | undefined;
  return (date) => {
    const minute = Math.floor(date.getTime() / 60_000);
    if (minute !== known?.minute) known = { minute, value: read(date) };
    return known.value;
  };
}

function offsetsIn(timeZone: string | undefined): (date: Date) => number {
  if (timeZone === undefined) return (date) => -date.getTimezoneOffset();
  if (timeZone === 'UTC') return () => 0;
  const offsetText = intlName('en-US', timeZone, 'longOffset');
  return (date) => minutesOf(offsetText(date));
}

/** Without a name, the system's zone. */
export function zoneOf(timeZone: string | undefined): Zone {
  const offsetAt = offsetsIn(timeZone);
  const name = byMinute(() => timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC');
  const winterOffset = (date: Date): number =>
    Math.min(...[0, 6].map((month) => offsetAt(new Date(Date.UTC(date.getUTCFullYear(), month)))));
  return {
    name: () => name(new Date()),
    offsetAt: byMinute(offsetAt),
    abbreviationAt: byMinute((date) => abbreviationOf(name(date), date, offsetAt(date))),
    isSummerAt: byMinute((date) => offsetAt(date) > winterOffset(date)),
  };
}
