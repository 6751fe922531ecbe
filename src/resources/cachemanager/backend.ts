// From a backend's options to what its store needs. It does no I/O, since `check` runs it too.

import {
  fieldsOf,
  isKnown,
  type Parameter,
  parametersOf,
  partsOfAddress,
  type Reading,
  type Report,
  readParameters,
  reportAt,
  reportOverruled,
  reportUnknown,
} from '../connection/parameters.js';
import { demandsTls, isUnderTls, reportEmptyTls } from '../connection/tls.js';
import { namedIn } from '../fields.js';
import { addressOf } from '../servers.js';
import { FILE, type FileSettings, MEMCACHED, REDIS, SCHEMES, type ServerSettings } from './parameters.js';

export interface Server extends Reading<ServerSettings> {
  readonly place: { readonly host: string; readonly port: number } | { readonly path: string };
  /** For messages. */
  readonly address: string;
  readonly isEncrypted: boolean;
}

export type Backend =
  | { readonly kind: 'memory' | 'none' }
  | ({ readonly kind: 'file' } & Partial<FileSettings>)
  | { readonly kind: 'redis' | 'memcached'; readonly servers: readonly Server[] };

const BASE = ['backend', 'options'];
const ADDRESSES = ['url', 'host', 'server', 'socket.host'];
export const SERVER_FIELDS = fieldsOf(MEMCACHED);
export const BACKEND_FIELDS = fieldsOf(REDIS, MEMCACHED, FILE, [{ names: 'url server servers socket' }]);

const isOfServers = ({ name }: Parameter): boolean => /^servers(?:\.|$)/.test(name);
const isAddress = ({ name, value }: Parameter): boolean => ADDRESSES.includes(name) && Boolean(value);

/** Reports what the backend does not read. An environment may well inherit the options of another backend. */
function reportUnread(report: Report, parameters: readonly Parameter[], isTlsSettled: boolean): void {
  for (const parameter of parameters) {
    const isOthers =
      ADDRESSES.includes(parameter.name) ||
      isOfServers(parameter) ||
      isKnown([...REDIS, ...MEMCACHED, ...FILE], parameter);
    const [message, hint] = ['has no effect: it is for another backend', 'remove it, or change backend.name'];
    if (isOthers) reportAt(report, parameter, { severity: 'notice', code: 'no-effect', message, hint });
    else
      reportUnknown(
        report,
        parameter,
        parameter.option[2] === 'servers' ? SERVER_FIELDS : BACKEND_FIELDS,
        isTlsSettled,
      );
  }
}

function readServer(kind: 'redis' | 'memcached', given: readonly Parameter[], report: Report): Server {
  const addresses = ADDRESSES.flatMap((name) => given.filter((one) => one.name === name && isAddress(one)));
  const parts = addresses.flatMap((address) => {
    const [server, sample] =
      kind === 'redis' ? ['Redis', 'redis://host:6379/0'] : ['Memcached', 'memcached://host:11211'];
    const found = partsOfAddress(address, SCHEMES[kind]);
    // Memcached's `url` may be inherited from an environment that has Redis.
    const isInherited = addresses.length > 1 && /^redis/.test(String(address.value));
    const asksForTls = !isInherited && /^\w+s:|tls|ssl/i.test(String(address.value));
    const severity = kind === 'redis' || address.name !== 'url' || asksForTls ? 'error' : 'warning';
    const [message, hint] = [`is not the URL of a ${server} server`, `write ${sample}`];
    if (!found) report(address.option, { severity, code: 'invalid-option', message, hint });
    return found ?? [];
  });
  const parameters = [...parts, ...given.filter(({ name }) => !ADDRESSES.includes(name))];
  const hasPath = parameters.some(({ name, value }) => /^(?:socket\.)?path$/.test(name) && value);
  // PHP's clients want the port 0 beside a socket.
  const read = parameters.filter(({ name, value }) => !(hasPath && name === 'port' && value === 0));
  const reading = readParameters(read, kind === 'redis' ? REDIS : MEMCACHED, report);
  const { host = 'localhost', port = kind === 'redis' ? 6379 : 11_211, path, tls } = reading.settings;
  // To ioredis, any key under `tls` switches it on.
  const isEncrypted = demandsTls(reading, report) || (tls ?? read.some(isUnderTls));
  if (!isEncrypted) reportEmptyTls(reading, report);
  reportUnread(report, reading.unknown, isEncrypted || tls === false);
  const { origins } = reading;
  // As between any two addresses, a URL wins, and then a host.
  const usesPath = path !== undefined && (!origins.host || origins.path?.option.at(-1) === 'url');
  const [winner, loser] = usesPath ? [origins.path, origins.host] : [origins.host, origins.path];
  if (winner && loser) reportOverruled(report, loser, winner);
  const [place, address] = usesPath ? [{ path }, path] : [{ host, port }, addressOf(host, port)];
  return { ...reading, place, address, isEncrypted };
}

/** The parameters of each of Memcached's servers: its own, and those that all share. */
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
  const { settings, unknown } = readParameters(parameters, kind === 'file' ? FILE : [], report);
  // Nothing leaves the machine, so there is nothing to encrypt.
  reportUnread(report, unknown, true);
  return { kind, ...settings };
}
