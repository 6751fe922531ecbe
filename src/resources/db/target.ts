import type { ConnectionOptions as TlsOptions } from 'node:tls';
import type { CheckContext, FileCheckContext, OptionsContext } from '../../contract/definition.js';
import { Choices } from '../choices.js';
import { CONNECTION, type ConnectionOptions, PARAMS, type Params } from './options.js';

type Engine = 'sqlite' | 'postgres' | 'mysql';

const ADAPTERS = new Choices<Engine>('adapter', /^zenddbadapter/, {
  sqlite: 'sqlite',
  postgres: 'postgres',
  mysql: 'mysql',
  mariadb: 'mysql',
  sqlite3: 'sqlite',
  postgresql: 'postgres',
  pgsql: 'postgres',
  pg: 'postgres',
  mysqli: 'mysql',
  pdo_sqlite: 'sqlite',
  pdo_pgsql: 'postgres',
  pdo_mysql: 'mysql',
});

const SSL_MODES = new Map<string, Params['ssl']>([
  ['disable', false],
  ['disabled', false],
  ['false', false],
  ['0', false],
  ['allow', false],
  ['prefer', false],
  ['preferred', false],
  ['no-verify', { rejectUnauthorized: false }],
]);

/** One database, however its options were written. */
export interface Target extends Params {
  readonly engine: Engine;
  /** How SQLite opens its file: to read, to write, or also to create it, which is the default. */
  readonly mode?: 'ro' | 'rw' | 'rwc' | 'memory';
  /** The option that set a param. */
  optionOf(param: keyof Params): string[];
}

/** A target with its defaults filled in and its certificates read. */
export interface Endpoint extends Omit<Target, 'ssl'> {
  readonly host: string;
  readonly port: number;
  readonly poolSize: number;
  readonly connectTimeoutMs: number;
  readonly ssl?: TlsOptions;
}

/** A lone `%` in a password stands for itself. */
const decoded = (part: string): string => part.replace(/(?:%[\da-f]{2})+/gi, decodeURIComponent);

function parseUrl(url: string): (Params & { engine: Engine }) | undefined {
  const [, scheme, rest = ''] = /^(\w+):(.*)$/s.exec(url.trim()) ?? [];
  const engine = scheme === 'file' ? 'sqlite' : ADAPTERS.find(scheme);
  if (engine === 'sqlite') return { engine, dbname: rest.replace(/^\/\//, '') };
  if (!engine || !rest.startsWith('//')) return undefined;
  try {
    const { hostname, port, username, password, pathname, searchParams } = new URL(
      // libpq lets a URL with a socket in its query leave the host out.
      url.trim().replace(/^([^/]*\/\/[^/]*@)\//, '$1localhost/'),
    );
    const query = (...names: string[]): string | undefined =>
      names.map((name) => searchParams.get(name)).find(Boolean) ?? undefined;
    const mode = query('sslmode', 'ssl-mode', 'ssl')?.toLowerCase();
    const ca = query('sslrootcert');
    return {
      engine,
      host: query('host') ?? decoded(hostname.replace(/^\[|\]$/g, '')),
      port: port ? Number(port) : undefined,
      unix_socket: query('socket', 'socketPath', 'unix_socket'),
      username: decoded(username) || query('user'),
      password: decoded(password) || query('password'),
      dbname: decoded(pathname.slice(1)),
      charset: query('charset'),
      ssl: ca ? { ca, cert: query('sslcert'), key: query('sslkey') } : mode ? (SSL_MODES.get(mode) ?? true) : undefined,
    };
  } catch {
    return undefined;
  }
}

/** With `flat`, params may stand beside the adapter. */
function paramsOf(options: ConnectionOptions, flat: boolean): Omit<Target, 'engine'> {
  const outer = Object.entries(options).filter(([key]) => Object.hasOwn(flat ? PARAMS : CONNECTION, key));
  const optionOf = (param: keyof Params): string[] =>
    options.params?.[param] === undefined && (flat || outer.some(([key]) => key === param))
      ? [param]
      : ['params', param];
  const params: Params = { ...Object.fromEntries(outer), ...options.params };
  if (params.ssl !== undefined || params.tls === undefined) return { ...params, optionOf };
  return { ...params, ssl: params.tls, optionOf: (param) => optionOf(param === 'ssl' ? 'tls' : param) };
}

/** A URL gives the whole address. What else it leaves out, such as the password, comes from the params. */
export function targetOf(options: ConnectionOptions, flat: boolean): Target | undefined {
  const params = paramsOf(options, flat);
  if (!params.url) {
    const engine = ADAPTERS.find(options.adapter);
    // PDO takes `host = db:3307`.
    const [, host = params.host, port] = /^([^:]+):(\d+)$/.exec(params.host ?? '') ?? [];
    return engine && { ...params, engine, host, port: port ? Number(port) : params.port };
  }
  const given = parseUrl(params.url);
  if (!given) return undefined;
  const isKept = (param: keyof Params): boolean =>
    given[param] === undefined && !['host', 'port', 'unix_socket'].includes(param);
  const kept = Object.entries(params).filter(([param]) => isKept(param as keyof Params));
  return { ...given, ...Object.fromEntries(kept), optionOf: (param) => params.optionOf(isKept(param) ? param : 'url') };
}

/** The file of a SQLite database, unless it lies in memory. */
export function fileOf({ dbname = '' }: Target, { resolvePath }: OptionsContext): string | undefined {
  return dbname === ':memory:' ? undefined : resolvePath(dbname);
}

export function checkTarget(context: CheckContext<ConnectionOptions>, flat: boolean): void {
  const { options, report } = context;
  const { url, optionOf } = paramsOf(options, flat);
  const target = targetOf(options, flat);
  if (url && !target) {
    const hint =
      'write postgres://user:…@host/name, mysql://… or sqlite:FILE, with %23 for # and %2F for / in a password';
    report(optionOf('url'), { code: 'invalid-option', message: 'is not the URL of a database', hint });
  } else if (!url && !options.adapter) {
    report('adapter', { code: 'missing-option', message: 'is required', hint: ADAPTERS.hint });
  } else if (!url) ADAPTERS.check(context, 'adapter', options.adapter as string);
  if (!target) return;

  if (url && options.adapter && ADAPTERS.find(options.adapter) !== target.engine) {
    const message = `is ignored, because the url is that of a ${target.engine} database`;
    report('adapter', { severity: 'warning', code: 'invalid-option', message, hint: `write ${target.engine}` });
  }
  const dbname = target.optionOf('dbname');
  if (target.dbname === undefined || (target.dbname === '' && target.engine === 'sqlite')) {
    const hint = target.engine === 'sqlite' ? 'name a file, or :memory:' : 'name the database';
    report(dbname, { code: 'missing-option', message: 'is required', hint });
  } else if (target.dbname === '') {
    report(dbname, { severity: 'warning', code: 'invalid-option', message: 'names no database', hint: 'name one' });
  }
  for (const param of flat ? [] : Object.keys(PARAMS)) {
    if (Object.hasOwn(CONNECTION, param) || !Object.hasOwn(options, param)) continue;
    const hint = `move it to params.${param}, or ignore this if the key is your own`;
    report(param, { severity: 'warning', code: 'unknown-option', message: 'is not read here', hint });
  }
}

export const isPem = (value: string): boolean => value.includes('-----BEGIN');

export function checkTargetFiles({ options, expectPath }: FileCheckContext<ConnectionOptions>, flat: boolean): void {
  const target = targetOf(options, flat);
  if (typeof target?.ssl !== 'object') return;
  for (const part of ['ca', 'cert', 'key'] as const) {
    const file = target.ssl[part];
    if (file && !isPem(file)) expectPath([...target.optionOf('ssl'), part], file, 'file');
  }
}
