// Gathers the parameters of a connection from all the places where they may be written.

import { bare } from './kinds.js';
import { CONNECTION, type ConnectionOptions } from './options.js';
import { nameOfDriverOption } from './parameters.js';

export interface Written {
  readonly name: string;
  readonly value: unknown;
  /** The option that holds it. */
  readonly option: readonly string[];
  /** How a message names it, where the option holds more than this one. */
  readonly label?: string;
  readonly isPartOfUrl?: boolean;
  /** `stray` is beside the adapter of `db`, where Zend reads no params. */
  readonly place: 'address' | 'query' | 'params' | 'ssl' | 'driver_options' | 'stray' | 'environment';
}

export const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);

/** mysql2 takes a map in a URL as JSON. */
function parsed(value: unknown): unknown {
  try {
    return typeof value === 'string' && value.startsWith('{') ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

/** The parameters in a map such as `ssl`, or else `written` itself. */
export function unfold(written: Written): Written[] {
  const { option, place } = written;
  const name = bare(written.name);
  const value = parsed(written.value);
  const isTls = name === 'ssl' || name === 'tls';
  const inner = (to: Written['place'], nameOf: (key: string) => string): Written[] =>
    Object.entries(value as object).map(([key, item]) => ({
      name: nameOf(key),
      value: item,
      label: written.label && `${key} of ${written.label}`,
      option: place === 'query' ? option : [...option, key],
      place: place === 'query' || (place === 'stray' && !isTls) ? place : to,
    }));
  // A lone `driver_options[1002]` is a map, and `driver_options[0]` a list.
  if (name === 'driveroptions' && (isMap(value) || Array.isArray(value)))
    return inner('driver_options', nameOfDriverOption);
  if (!isMap(value)) return [written];
  if (name === 'options') return inner(place, String);
  if (!isTls) return [written];
  const parts = inner('ssl', (key) => `ssl.${key.replace(/^ssl_?/i, '')}`);
  // The map itself asks for TLS, whatever is in it.
  return [...parts, { ...written, value: {}, place: place === 'query' ? place : 'ssl' }];
}

/** The keys beside the adapter that are no parameters. */
export const OWN_KEYS = [...Object.keys(CONNECTION), 'default', 'isDefaultTableAdapter'];

/** Those under `params`, and then those beside the adapter. */
export function writtenIn(options: ConnectionOptions, flat: boolean): Written[] {
  const inner = Object.entries(options.params ?? {})
    .filter(([name]) => name !== 'url' && name !== 'profiler')
    .map(([name, value]): Written => ({ name, value, option: ['params', name], place: 'params' }));
  const outer = Object.entries(options)
    .filter(([name]) => !OWN_KEYS.includes(name))
    .map(([name, value]): Written => ({ name, value, option: [name], place: flat ? 'params' : 'stray' }));
  return [...inner, ...outer].flatMap(unfold);
}

/** Those of libpq's variables that bear on encryption or on `options`. pg reads the ones for the login by itself. */
const PG_VARIABLES: Readonly<Record<string, string>> = {
  PGSSLMODE: 'sslmode',
  PGREQUIRESSL: 'requiressl',
  PGCHANNELBINDING: 'channel_binding',
  PGGSSENCMODE: 'gssencmode',
  PGSSLNEGOTIATION: 'sslnegotiation',
  PGSSLROOTCERT: 'sslrootcert',
  PGSSLCERT: 'sslcert',
  PGSSLKEY: 'sslkey',
  PGSSLCRL: 'sslcrl',
  PGSSLCRLDIR: 'sslcrldir',
  PGSSLMINPROTOCOLVERSION: 'ssl_min_protocol_version',
  PGSSLMAXPROTOCOLVERSION: 'ssl_max_protocol_version',
  PGOPTIONS: 'options',
};

export const writtenInEnvironment = (): Written[] =>
  Object.entries(PG_VARIABLES).map(([variable, name]) => ({
    name,
    value: process.env[variable],
    option: [],
    label: `the variable ${variable}`,
    place: 'environment',
  }));
