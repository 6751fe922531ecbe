// From a backend's options to what its store needs. It does no I/O, since `check` runs it too.

import { partsOfAddress } from '../connection/address.js';
import { type Parameter, parametersOf, reportAt } from '../connection/parameters.js';
import { reportOverruled, reportUnknown, type Settled, settle } from '../connection/settle.js';
import { fieldsOf } from '../connection/table.js';
import { demandsTls, isUnderTls, reportEmptyTls } from '../connection/tls.js';
import { namedIn } from '../fields.js';
import { withoutEffect } from '../option-tables/faults.js';
import { findRow } from '../option-tables/row.js';
import { addressOf } from '../servers.js';
import type { Report } from '../warnings.js';
import { ANY_BACKEND, FILE, type FileSettings, MEMCACHED, REDIS, SCHEMES, type ServerSettings } from './parameters.js';

export interface Server extends Settled<ServerSettings> {
  readonly place: { readonly host: string; readonly port: number } | { readonly path: string };
  /** Messages name the server by this. */
  readonly address: string;
  readonly isEncrypted: boolean;
}

const SERVERS = {
  redis: { title: 'Redis', sample: 'redis://host:6379/0', port: 6379, table: REDIS },
  memcached: { title: 'Memcached', sample: 'memcached://host:11211', port: 11_211, table: MEMCACHED },
};

type ServerKind = keyof typeof SERVERS;

export type Backend =
  | { readonly kind: 'memory' | 'none' }
  | ({ readonly kind: 'file' } & Partial<FileSettings>)
  | { readonly kind: ServerKind; readonly servers: readonly Server[] };

const BASE = ['backend', 'options'];
const ADDRESSES = ['url', 'host', 'server', 'socket.host'];
export const SERVER_FIELDS = fieldsOf(MEMCACHED);
export const BACKEND_FIELDS = fieldsOf(ANY_BACKEND, ['url', 'server', 'servers', 'socket']);

const isOfServers = ({ name }: Parameter): boolean => /^servers(?:\.|$)/.test(name);
const isAddress = ({ name, value }: Parameter): boolean => ADDRESSES.includes(name) && Boolean(value);

/** Reports what the backend does not read. An environment may well inherit the options of another backend. */
function reportUnread(
  report: Report,
  parameters: readonly Parameter[],
  { isTlsSettled }: { isTlsSettled: boolean },
): void {
  for (const parameter of parameters) {
    const { name, option } = parameter;
    if (ADDRESSES.includes(name) || isOfServers(parameter) || findRow(ANY_BACKEND, name)) {
      reportAt(report, parameter, withoutEffect('it is for another backend', 'remove it, or change backend.name'));
    } else {
      const fields = option[2] === 'servers' ? SERVER_FIELDS : BACKEND_FIELDS;
      reportUnknown(report, parameter, { fields, isTlsSettled });
    }
  }
}

/** Returns the parameters that the addresses among `given` stand for. */
function readAddresses(kind: ServerKind, given: readonly Parameter[], report: Report): Parameter[] {
  const { title, sample } = SERVERS[kind];
  const addresses = ADDRESSES.flatMap((name) => given.filter((one) => one.name === name && isAddress(one)));
  return addresses.flatMap((address) => {
    const parts = partsOfAddress(address, SCHEMES[kind]);
    if (parts) return parts;
    // Memcached's `url` may be inherited from an environment that has Redis.
    const isInherited = addresses.length > 1 && /^redis/.test(String(address.value));
    const asksForTls = !isInherited && /^\w+s:|tls|ssl/i.test(String(address.value));
    const severity = kind === 'redis' || address.name !== 'url' || asksForTls ? 'error' : 'warning';
    const message = `is not the URL of a ${title} server`;
    report(address.option, { severity, code: 'invalid-option', message, hint: `write ${sample}` });
    return [];
  });
}

/** Chooses between a socket and a host. As between any two addresses, a URL wins, and then a host. */
function placeOf(kind: ServerKind, { settings, origins }: Settled<ServerSettings>, report: Report): Server['place'] {
  const { host = 'localhost', port = SERVERS[kind].port, path } = settings;
  if (path !== undefined && (!origins.host || origins.path?.option.at(-1) === 'url')) {
    if (origins.host && origins.path) reportOverruled(report, origins.host, origins.path);
    return { path };
  }
  if (origins.host && origins.path) reportOverruled(report, origins.path, origins.host);
  return { host, port };
}

function readServer(kind: ServerKind, given: readonly Parameter[], report: Report): Server {
  const parameters = [...readAddresses(kind, given, report), ...given.filter(({ name }) => !ADDRESSES.includes(name))];
  const hasPath = parameters.some(({ name, value }) => /^(?:socket\.)?path$/.test(name) && value);
  // PHP's clients want the port 0 beside a socket.
  const read = parameters.filter(({ name, value }) => !(hasPath && name === 'port' && value === 0));
  const settled = settle(read, SERVERS[kind].table, report);
  const { tls } = settled.settings;
  // To ioredis, any key under `tls` switches it on.
  const isEncrypted = demandsTls(settled, report) || (tls ?? read.some(isUnderTls));
  if (!isEncrypted) reportEmptyTls(settled, report);
  reportUnread(report, settled.unknown, { isTlsSettled: isEncrypted || tls === false });
  const place = placeOf(kind, settled, report);
  const address = 'path' in place ? place.path : addressOf(place.host, place.port);
  return { ...settled, place, address, isEncrypted };
}

/** Returns the parameters of each of Memcached's servers: its own, and those that all share. */
function serversIn(servers: object, all: readonly Parameter[], report: Report): Parameter[][] {
  const option = [...BASE, 'servers'];
  const shared = all.filter((parameter) => {
    const isPlace = isAddress(parameter) || parameter.name === 'port';
    if (isPlace) reportOverruled(report, parameter, { option });
    return !isPlace && !isOfServers(parameter);
  });
  const named = Array.isArray(servers)
    ? [...servers.entries()]
    : namedIn<object>(servers).filter(([key]) => !/^(?:tls|ssl)$/i.test(key));
  const rest = parametersOf(servers, option).filter(({ option }) => !named.some(([key]) => String(key) === option[3]));
  const own = named.length > 0 ? named.map(([key, server]) => parametersOf(server, [...option, key])) : [[]];
  return own.map((parameters) => [...parameters, ...rest, ...shared]);
}

export function readBackend(
  kind: Backend['kind'],
  options: { servers?: object } = {},
  report: Report = () => {},
): Backend {
  const parameters = parametersOf(options, BASE);
  if (kind === 'redis' || kind === 'memcached') {
    const each =
      kind === 'memcached' && options.servers ? serversIn(options.servers, parameters, report) : [parameters];
    return { kind, servers: each.map((given) => readServer(kind, given, report)) };
  }
  const { settings, unknown } = settle(parameters, kind === 'file' ? FILE : {}, report);
  // Nothing leaves the machine, so there is nothing to encrypt.
  reportUnread(report, unknown, { isTlsSettled: true });
  return { kind, ...settings };
}
