// Looks each parameter up, and says what is wrong with it taken alone.
import type { OptionFault } from '../../contract/definition.js';
import { didYouMean } from '../../text/spelling.js';
import { PARAMS } from './options.js';
import { findParameter, type Parameter, parametersOf } from './parameters.js';
import { bare, type Engine, invalid, type Outcome, type Settings } from './settings.js';
import { isMap, OWN_KEYS, type Written } from './written.js';

export interface Reading extends Written {
  readonly settings: Settings;
  readonly fault?: OptionFault;
  /** It is unknown, and by its name may ask for encryption. */
  readonly isSuspect?: boolean;
}

/** The names of other drivers for params that Zend has its own for. */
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

function readUnknown(written: Written, parameters: readonly Parameter[]): Reading {
  const { name, value, place, option } = written;
  const names = (list: readonly Parameter[]): string[] => list.map((parameter) => parameter.name);
  const isMisspeltTls =
    DEMAND.test(String(value)) && didYouMean(name, names(parameters.filter(({ encrypts }) => encrypts)));
  const isNamedTls = ABOUT_TLS.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, '_')) && !ASKS_NOTHING.test(String(value));
  const isSuspect = isNamedTls || Boolean(isMisspeltTls);
  // The application may keep keys of its own beside the adapter; and the schema reports what is nearly one of its keys.
  const isNearMiss =
    place === 'params' &&
    option.at(-1) === name &&
    didYouMean(name, option.length > 1 ? Object.keys(PARAMS) : FLAT_KEYS);
  if (!isSuspect && (place === 'stray' || isNearMiss)) return { ...written, settings: {} };
  const zendName = ZEND_NAMES.get(bare(name));
  const hint =
    name === '#'
      ? 'write %23 for #'
      : zendName
        ? `write ${zendName}`
        : (didYouMean(name, names(parameters)) ?? 'remove it');
  const fault = { severity: 'warning', code: 'unknown-option', message: 'is not known', hint } as const;
  return { ...written, settings: {}, fault, isSuspect };
}

function outcomeOf({ value, name }: Written, { rule, encrypts }: Parameter): Outcome {
  if (typeof value !== 'object' && typeof value !== 'function') return rule(String(value));
  if (encrypts && isMap(value) && /^(?:ssl|tls)$/i.test(name)) return { impliesTls: true };
  const { fault } = rule('');
  return fault && fault.code !== 'invalid-option' ? { fault } : invalid('one plain value');
}

function readKnown(written: Written, parameter: Parameter): Reading {
  if (written.place === 'stray' && !parameter.encrypts) {
    const hint = `move it to params.${written.option.join('.')}, or ignore this if the key is your own`;
    const fault = { severity: 'warning', code: 'unknown-option', message: 'is not read here', hint } as const;
    return { ...written, settings: {}, fault };
  }
  const { fault, ...settings } = outcomeOf(written, parameter);
  // To pass this one over would leave the connection less safe than it was asked to be.
  const isFatal = parameter.encrypts && fault?.severity === 'warning' && !settings.need;
  return { ...written, settings, fault: isFatal ? { ...fault, severity: 'error' } : fault };
}

/** An empty value is not set. */
export function readAll(all: readonly Written[], engine: Engine): Reading[] {
  const parameters = parametersOf(engine);
  return all.flatMap((written) => {
    const isEmpty = String(isMap(written.value) ? 'map' : (written.value ?? '')) === '';
    const parameter = findParameter(parameters, written.name);
    if (!parameter) return isEmpty && written.place !== 'query' ? [] : [readUnknown(written, parameters)];
    return isEmpty ? [] : [readKnown(written, parameter)];
  });
}
