// Reads the parameters of a cache or a mail transport by a table, so that each is honoured or reported.
import { didYouMean } from '../../text/spelling.js';
import { unreadable, warning } from '../option-tables/faults.js';
import { effectOf, findRow, type Row } from '../option-tables/row.js';
import type { Report } from '../warnings.js';
import { ABOUT_TLS, isNull, isOff, type Parameter, reportAt, seemsToAskForTls } from './parameters.js';

export interface Settled<Settings> {
  readonly settings: Partial<Settings>;
  /** These parameters gave the settings. */
  readonly origins: Partial<Record<keyof Settings, Parameter>>;
  /** These parameters have no row. */
  readonly unknown: readonly Parameter[];
  /** These parameters are written without a value, and so set nothing. */
  readonly empty: readonly Parameter[];
}

/** Where two parameters disagree, the address beats an option, and an option beats the URL's query. */
const SOURCES = ['address', 'option', 'query'];
/** Where two parameters disagree on one of these, the safe value wins. */
const SAFE_IF_TRUE = ['tls', 'rejectUnauthorized'];

const isEmpty = ({ value }: Parameter): boolean => value === '' || value === null;

/** Returns each parameter that has a value with its row, the strongest first. */
function ranked(parameters: readonly Parameter[], table: Row): { parameter: Parameter; row?: Row }[] {
  const rows: unknown[] = Object.values(table.rows ?? {});
  return parameters
    .filter((parameter) => parameter.value !== undefined && !isEmpty(parameter))
    .map((parameter) => ({
      parameter,
      row: findRow(table, parameter.name)?.[1],
      rank: SOURCES.indexOf(parameter.source),
    }))
    .sort((a, b) => a.rank - b.rank || rows.indexOf(a.row) - rows.indexOf(b.row));
}

/** Returns what one parameter sets, and reports what is wrong with it taken alone. */
function readOne(parameter: Parameter, row: Row, report: Report): object {
  const { name, value, source } = parameter;
  const effect = effectOf(row, value);
  if (!effect) {
    const severity = source === 'address' || ABOUT_TLS.test(name) ? 'error' : 'warning';
    if (!isNull(value)) reportAt(report, parameter, { ...unreadable(row.expected as string), severity });
    return {};
  }
  const { fault, ...settings } = effect;
  // Nobody relies on a feature that they have switched off.
  if (fault && !(fault.code === 'unsupported' && isOff(value))) reportAt(report, parameter, fault);
  return settings;
}

export function settle<Settings>(
  parameters: readonly Parameter[],
  table: Row<Settings>,
  report: Report,
): Settled<Settings> {
  const settings: Record<string, unknown> = {};
  const origins: Record<string, Parameter> = {};
  const unknown: Parameter[] = [];

  function offer(key: string, value: unknown, parameter: Parameter): void {
    const earlier = origins[key];
    if (earlier && String(settings[key]) === String(value)) return;
    const isSafer = value === true && SAFE_IF_TRUE.includes(key);
    if (earlier && !isSafer) {
      reportOverruled(report, parameter, earlier);
      return;
    }
    if (earlier) reportOverruled(report, earlier, parameter);
    settings[key] = value;
    origins[key] = parameter;
  }

  for (const { parameter, row } of ranked(parameters, table)) {
    if (!row) unknown.push(parameter);
    else for (const [key, value] of Object.entries(readOne(parameter, row, report))) offer(key, value, parameter);
  }
  return { settings, origins, unknown, empty: parameters.filter(isEmpty) } as Settled<Settings>;
}

export function reportOverruled(report: Report, loser: Parameter, winner: Pick<Parameter, 'option'>): void {
  const message = `is ignored, since ${String(winner.option.at(-1))} says otherwise`;
  reportAt(report, loser, warning('conflicting-options', message, 'keep one of the two'));
}

interface Known {
  /** These are the fields of the schema, whose misspellings the planner reports by itself. */
  readonly fields: object;
  /** Other parameters have switched encryption on or off. */
  readonly isTlsSettled: boolean;
}

export function reportUnknown(report: Report, parameter: Parameter, { fields, isTlsSettled }: Known): void {
  const [key = ''] = parameter.name.split('.');
  const guess = Object.hasOwn(fields, key) ? undefined : didYouMean(key, Object.keys(fields));
  if (!isTlsSettled && seemsToAskForTls(parameter)) {
    const message = 'seems to ask for encryption, but is not a parameter';
    reportAt(report, parameter, { code: 'unsupported', message, hint: guess ?? 'write tls = on in its place' });
  } else if (!guess || parameter.source !== 'option') {
    reportAt(report, parameter, warning('unknown-option', 'is not a parameter, and is ignored', guess ?? 'remove it'));
  }
}
