// Reads the options and the URL of a cache or a mail transport by one table, so that each is honoured or reported.
import * as z from 'zod/mini';
import type { CheckContext, OptionFault } from '../../contract/definition.js';
import { didYouMean } from '../../text/spelling.js';
import { withoutEffect } from '../db/settings.js';

export interface Parameter {
  /** Dotted, as written. */
  readonly name: string;
  readonly value: unknown;
  /** The option that holds it, which for a part of a URL is the URL. */
  readonly option: readonly PropertyKey[];
  /** Where two disagree, the address beats an option, and an option beats the URL's query. */
  readonly source: 'address' | 'option' | 'query';
}

export interface Kind<Value> {
  readonly expected: string;
  read(value: unknown): Value | undefined;
}

export const kind = <Value>(expected: string, read: (text: string) => Value | undefined): Kind<Value> => ({
  expected,
  read: (value) => (typeof value === 'object' ? undefined : read(String(value))),
});
const numberKind = (expected: string, fits: (number: number) => boolean, unit = 1): Kind<number> =>
  kind(expected, (text) => (fits(Number(text)) ? Math.ceil(Number(text) * unit) : undefined));
const isFalse = (text: string): boolean => /^(?:false|off|no|none|0|)$/i.test(text.trim());
/** As a variable gives it, such as `MAIL_ENCRYPTION=null`. It is no `false`, which would switch a check off. */
const isNull = (value: unknown): boolean => /^null$/i.test(String(value ?? null));
const isOff = (value: unknown): boolean => isNull(value) || isFalse(String(value));

export const TEXT = kind('text', (text) => text);
export const FLAG = kind(
  'true or false',
  (text) => /^(?:true|on|yes|1)$/i.test(text) || (isFalse(text) ? false : undefined),
);
export const WHOLE = numberKind('a whole number', (number) => Number.isSafeInteger(number) && number >= 0);
export const COUNT = numberKind('a whole number above 0', (number) => Number.isSafeInteger(number) && number > 0);
export const PORT = numberKind('a port', (number) => Number.isInteger(number) && number > 0 && number < 65_536);
export const MS = numberKind('milliseconds above 0', (number) => number > 0 && number < 2 ** 30);
export const SECONDS = numberKind('seconds above 0', (number) => number > 0 && number < 2 ** 20, 1000);

/** `names` are spellings with spaces between. Of two rows that give one setting, the earlier wins. */
export type Row<Settings> = { readonly names: string } & (
  | { readonly expected: string; read(value: unknown): Partial<Settings> | undefined }
  | { readonly fault: OptionFault }
);

export function honoured<Settings, Value>(
  names: string,
  { expected, read }: Kind<Value>,
  setting: NoInfer<keyof Settings | ((value: Value) => Partial<Settings>)>,
): Row<Settings> {
  const settingsOf = typeof setting === 'function' ? setting : (value: Value) => ({ [setting]: value }) as Settings;
  return {
    names,
    expected,
    read(written) {
      const value = read(written);
      return value === undefined ? undefined : settingsOf(value);
    },
  };
}

export const noEffect = (names: string, why: string): Row<never> => ({
  names,
  fault: { ...withoutEffect(why), hint: 'it can be removed' },
});

export const unsupported = (names: string, hint: string): Row<never> => ({
  names,
  fault: { severity: 'warning', code: 'unsupported', message: 'is not supported, and is ignored', hint },
});

/** The tables' names as a part of a schema, so that none is taken for a misspelling of another. */
export function fieldsOf(...tables: (readonly { readonly names: string }[])[]): Record<never, never> {
  const anything = z.optional(z.unknown());
  const names = tables.flat().flatMap(({ names }) => names.split(' '));
  return Object.fromEntries(names.map((name) => [name.split('.')[0], anything]));
}

/** An empty map is a switch that is on, as in `tls: {}`. */
export function parametersOf(options: object, base: readonly PropertyKey[], prefix = ''): Parameter[] {
  return Object.entries(options).flatMap(([key, value]): Parameter[] => {
    const [name, option] = [prefix + key, [...base, key]];
    const isMap = typeof value === 'object' && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);
    if (isMap && Object.keys(value).length > 0) return parametersOf(value, option, `${name}.`);
    return [{ name, value: isMap || value, option, source: 'option' }];
  });
}

/** For each scheme that an address may have, the parameters that it implies. */
export type Schemes = Readonly<Record<string, object>>;

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A slip such as `?db=1?tls=true` or `#tls` must not hide a wish for TLS. */
const BEFORE_TLS = /[?;#](?=(?:tls|ssl|secure|requiretls|starttls)[\w.-]*(?:[=&]|$))/gi;

function queryOf({ search, hash }: URL): [string, string][] {
  const [query = ''] = `${search}${hash}`.replace(BEFORE_TLS, '&').split('#');
  // `?tls` with no value is a switch, where `?tls=` is not set.
  const switched = (pair: string): string =>
    !pair.includes('=') && ABOUT_TLS.test(pair) && !AGAINST_TLS.test(pair) ? `${pair}=true` : pair;
  return [...new URLSearchParams(query.split('&').map(switched).join('&'))];
}

/** What a URL, a `host:port` or a socket's path says. Nothing if it is a URL that cannot be read. */
export function partsOfAddress({ name, value, option }: Parameter, schemes: Schemes): Parameter[] | undefined {
  const parts = (source: Parameter['source'], entries: Iterable<[string, unknown]>): Parameter[] =>
    [...entries].flatMap(([name, value]) => (source === 'address' && !value ? [] : { name, value, option, source }));
  const text = String(value).trim();
  if (name !== 'url' && !text.includes('://')) {
    const [, host = text, port] = /^([^:]+|\[.+\])(?::(\d+))?$/.exec(text) ?? [];
    const address = text.startsWith('/') ? { path: text } : { host: host.replace(/^\[|\]$/g, ''), port };
    return parts('address', Object.entries(address));
  }
  const url = URL.canParse(text) && text.includes(':/') ? new URL(text) : undefined;
  const scheme = url?.protocol.slice(0, -1) ?? '';
  if (!url || !Object.hasOwn(schemes, scheme)) return undefined;
  const [path, username, password] = [url.pathname, url.username, url.password].map(decoded) as [
    string,
    string,
    string,
  ];
  const place = scheme.endsWith('unix')
    ? { path }
    : { host: url.hostname.replace(/^\[|\]$/g, ''), ...(url.port && { port: url.port }), database: path.slice(1) };
  return [
    ...parts('address', Object.entries({ ...schemes[scheme], ...place, username, password })),
    ...parts('query', queryOf(url)),
  ];
}

export interface Reading<Settings> {
  readonly settings: Partial<Settings>;
  /** The parameter that gave each setting. */
  readonly origins: Partial<Record<keyof Settings, Parameter>>;
  /** Those that no row knows. */
  readonly unknown: readonly Parameter[];
  /** Those that are written without a value. */
  readonly empty: readonly Parameter[];
}

export type Report = CheckContext['report'];

export function reportAt(report: Report, { name, option, source }: Parameter, fault: OptionFault): void {
  // What looks like a parameter may be the rest of a password that holds a question mark.
  const part = source === 'option' ? '' : `its ${/^[\w.-]+$/.test(name) ? name : 'query'} `;
  report(option, { ...fault, message: part + fault.message });
}

/** Each client nests these differently: `ca`, `tls.ca`, `ssl_ca` and `socket.ca` are one parameter. */
const NESTING = /^(?:socket\.)?(?:(?:tls|ssl)(?:_?options)?[._]?(?=.))?/;
const ABOUT_TLS = /tls|ssl|secure|encrypt|cert|verify|unauthori[sz]ed|(?:^|[._])ca(?:$|[._]|file|path)/i;
const AGAINST_TLS = /insecure|skip|ignore|disable/i;
/** Where two parameters disagree on one of these, the safe value wins. */
const SAFE_IF_TRUE = ['tls', 'rejectUnauthorized'];
const SOURCES = ['address', 'option', 'query'];

function indexIn(rows: readonly Row<unknown>[], written: string): number {
  const name = written.toLowerCase();
  const find = (wanted: string): number =>
    rows.findIndex((row) =>
      row.names
        .toLowerCase()
        .split(' ')
        .some((known) => wanted === known || ('fault' in row && wanted.startsWith(`${known}.`))),
    );
  return find(name) < 0 ? find(name.replace(NESTING, '')) : find(name);
}

export const isKnown = (rows: readonly Row<unknown>[], { name }: Parameter): boolean => indexIn(rows, name) >= 0;

/** An empty value leaves its setting unset. */
export function readParameters<Settings>(
  parameters: readonly Parameter[],
  rows: readonly Row<Settings>[],
  report: Report,
): Reading<Settings> {
  const settings: Record<string, unknown> = {};
  const origins: Record<string, Parameter> = {};
  const unknown: Parameter[] = [];
  const isEmpty = ({ value }: Parameter): boolean => value === '' || value === null;
  const ranked = parameters
    .filter((parameter) => parameter.value !== undefined && !isEmpty(parameter))
    .map((parameter) => ({ parameter, index: indexIn(rows, parameter.name), rank: SOURCES.indexOf(parameter.source) }))
    .sort((a, b) => a.rank - b.rank || a.index - b.index);
  for (const { parameter, index } of ranked) {
    const row = rows[index];
    const read = row && 'read' in row ? row.read(parameter.value) : undefined;
    if (!row) unknown.push(parameter);
    else if ('fault' in row) {
      if (row.fault.severity === 'notice' || !isOff(parameter.value)) reportAt(report, parameter, row.fault);
    } else if (!read && !isNull(parameter.value)) {
      const severity = parameter.source === 'address' || ABOUT_TLS.test(parameter.name) ? 'error' : 'warning';
      const [message, hint] = ['cannot be read', `write ${row.expected}`];
      reportAt(report, parameter, { severity, code: 'invalid-option', message, hint });
    }
    for (const [key, value] of Object.entries(read ?? {})) {
      const earlier = origins[key];
      if (String(settings[key]) === String(value) && earlier) continue;
      const wins = !earlier || (value === true && SAFE_IF_TRUE.includes(key));
      if (wins) [settings[key], origins[key]] = [value, parameter];
      if (earlier) reportOverruled(report, wins ? earlier : parameter, wins ? parameter : earlier);
    }
  }
  return { settings, origins, unknown, empty: parameters.filter(isEmpty) } as Reading<Settings>;
}

export function reportOverruled(report: Report, loser: Parameter, winner: Pick<Parameter, 'option'>): void {
  const message = `is ignored, since ${String(winner.option.at(-1))} says otherwise`;
  reportAt(report, loser, { severity: 'warning', code: 'conflicting-options', message, hint: 'keep one of the two' });
}

/** For a parameter that is not read: whether whoever wrote it probably expects encryption. */
export function seemsToAskForTls({ name, value }: Parameter): boolean {
  if (/^(?:(?:start)?tls|ssl|rediss|smtps)(?:$|:)/i.test(String(value))) return true;
  return ABOUT_TLS.test(name) && !isOff(value) && !AGAINST_TLS.test(`${name} ${value}`);
}

/**
 * `fields` are those of the schema, whose misspellings the planner reports by itself. `isTlsSettled` says that other
 * parameters have switched encryption on or off.
 */
export function reportUnknown(report: Report, parameter: Parameter, fields: object, isTlsSettled: boolean): void {
  const { name, source } = parameter;
  const [key = ''] = name.split('.');
  const guess = Object.hasOwn(fields, key) ? undefined : didYouMean(key, Object.keys(fields));
  if (!isTlsSettled && seemsToAskForTls(parameter)) {
    const message = 'seems to ask for encryption, but is not a parameter';
    reportAt(report, parameter, { code: 'unsupported', message, hint: guess ?? 'write tls = on in its place' });
  } else if (!guess || source !== 'option') {
    const [message, hint] = ['is not a parameter, and is ignored', guess ?? 'remove it'];
    reportAt(report, parameter, { severity: 'warning', code: 'unknown-option', message, hint });
  }
}
