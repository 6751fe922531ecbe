// Looks each parameter up, and says what is wrong with it taken alone.
import type { OptionFault } from '../../contract/definition.js';
import { didYouMean } from '../../text/spelling.js';
import { inDatabaseWords, OR_YOUR_OWN, unreadableByDatabase, warning } from '../option-tables/faults.js';
import { type Effect, effectOf, findRow, namesOf, type Row } from '../option-tables/row.js';
import { bare } from './kinds.js';
import { PARAMS } from './options.js';
import { TABLES, TLS_TABLES } from './parameters.js';
import type { Engine, Settings } from './settings.js';
import { isMap, OWN_KEYS, type Written } from './written.js';

export interface Reading extends Written {
  readonly settings: Settings;
  readonly fault?: OptionFault;
  /** The parameter is unknown, and by its name may ask for encryption. */
  readonly isSuspect?: boolean;
}

/** Other drivers have these names for params that Zend calls otherwise. */
const ZEND_NAMES = new Map([
  ['user', 'username'],
  ['pass', 'password'],
  ['hostname', 'host'],
  ['database', 'dbname'],
]);

const FLAT_KEYS = [...Object.keys(PARAMS), ...OWN_KEYS];

const ABOUT_TLS =
  /(?:^|[^a-z]|^(?:use|require|force|enable|verify))(?:ssl|tls)|^(?:secure|encrypt(?:ed|ion)|channel_binding|gssencmode)$/i;
const DEMAND = /^(?:true|on|yes|1|required?|strict|verify.+|.+\.(?:pem|crt))$/i;
const ASKS_NOTHING = /^(?:false|off|no|none|0|disabled?|allow|prefer(?:red)?)$/i;

function mayAskForTls({ name, value }: Written, engine: Engine): boolean {
  const isMisspelt = DEMAND.test(String(value)) && didYouMean(name, namesOf(TLS_TABLES[engine])) !== undefined;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_');
  return isMisspelt || (ABOUT_TLS.test(words) && !ASKS_NOTHING.test(String(value)));
}

/** The schema reports what is nearly one of its keys. */
function isNearMiss({ name, place, option }: Written): boolean {
  const keys = option.length > 1 ? Object.keys(PARAMS) : FLAT_KEYS;
  return place === 'params' && option.at(-1) === name && didYouMean(name, keys) !== undefined;
}

function hintForUnknown(name: string, engine: Engine): string {
  if (name === '#') return 'write %23 for #';
  const zendName = ZEND_NAMES.get(bare(name));
  return zendName ? `write ${zendName}` : (didYouMean(name, namesOf(TABLES[engine])) ?? 'remove it');
}

function readUnknown(written: Written, engine: Engine): Reading {
  const isSuspect = mayAskForTls(written, engine);
  // The application may keep keys of its own beside the adapter.
  if (!isSuspect && (written.place === 'stray' || isNearMiss(written))) return { ...written, settings: {} };
  const fault = warning('unknown-option', 'is not known', hintForUnknown(written.name, engine));
  return { ...written, settings: {}, fault, isSuspect };
}

function readValue(row: Row<Settings>, value: unknown): Effect<Settings> {
  if (typeof value !== 'object' && typeof value !== 'function')
    return effectOf(row, String(value)) ?? { fault: unreadableByDatabase(row.expected as string) };
  // That a parameter is not honoured says more than that its value is a map or a list.
  const fault = effectOf(row, '')?.fault;
  return { fault: fault && fault.code !== 'invalid-option' ? fault : unreadableByDatabase('one plain value') };
}

function readKnown(written: Written, [name, row]: [string, Row<Settings>], engine: Engine): Reading {
  const encrypts = namesOf(TLS_TABLES[engine]).includes(name);
  if (written.place === 'stray' && !encrypts) {
    const hint = `move it to params.${written.option.join('.')}, ${OR_YOUR_OWN}`;
    return { ...written, settings: {}, fault: warning('unknown-option', 'is not read here', hint) };
  }
  if (encrypts && isMap(written.value) && /^(?:ssl|tls)$/i.test(written.name))
    return { ...written, settings: { impliesTls: true } };
  const { fault, ...settings } = readValue(row, written.value);
  // To pass this one over would leave the connection less safe than it was asked to be.
  const isFatal = encrypts && fault?.severity === 'warning' && !settings.need;
  return { ...written, settings, fault: fault && inDatabaseWords(isFatal ? { ...fault, severity: 'error' } : fault) };
}

/** An empty value is not set. */
export function readAll(all: readonly Written[], engine: Engine): Reading[] {
  return all.flatMap((written) => {
    const isEmpty = !isMap(written.value) && String(written.value ?? '') === '';
    const found = findRow(TABLES[engine], written.name);
    if (!found) return isEmpty && written.place !== 'query' ? [] : [readUnknown(written, engine)];
    return isEmpty ? [] : [readKnown(written, found, engine)];
  });
}
