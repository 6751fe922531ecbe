import { statSync } from 'node:fs';
import type { ConnectionOptions as TlsOptions } from 'node:tls';
import type { OptionFault, OptionsContext } from '../../contract/definition.js';
import { labelled, withoutEffect } from '../option-tables/faults.js';
import { type Blame, type Encryption, encryptionOf } from './encryption.js';
import type { ConnectionOptions, Params } from './options.js';
import { type Reading, readAll } from './readings.js';
import type { Engine, Settings } from './settings.js';
import { ADAPTERS, parseUrl } from './url.js';
import { writtenIn, writtenInEnvironment } from './written.js';

/** One database, however its options were written. */
export interface Target extends Settings {
  readonly engine: Engine;
  readonly profiler: Params['profiler'];
  /** Nothing for plain text. */
  readonly encryption?: Encryption;
  /** The file that a SQLite URL names if its query and its escapes are taken as part of the name. */
  readonly literalFile?: string;
  readonly faults: readonly { readonly option: readonly string[]; readonly fault: OptionFault }[];
  /** The option that gave a setting, or where it would be written. */
  optionOf(setting: keyof Settings): readonly string[];
}

/** A target with its defaults filled in and its certificates read. */
export interface Endpoint extends Target {
  readonly host: string;
  readonly port: number;
  readonly poolSize: number;
  readonly connectTimeoutMs: number;
  readonly ssl?: TlsOptions & { readonly servername: string };
}

export function urlIn({ params, url }: ConnectionOptions): { url?: string; option: string[] } {
  return params?.url === undefined ? { url, option: ['url'] } : { url: params.url, option: ['params', 'url'] };
}

const ADDRESS = ['host', 'hostaddr', 'port', 'unix_socket', 'dbname'];
const NEGOTIATED = ['need', 'check', 'impliesTls'];

/** Puts a setting where it belongs, if that depends on more than its name. */
function placed(reading: Reading, hasUrl: boolean, engine: Engine): Reading {
  const { place, settings } = reading;
  if (place === 'query' && settings.dbname && engine !== 'sqlite')
    return { ...reading, settings: { database: settings.dbname } };
  if (hasUrl && place === 'params' && ADDRESS.some((key) => key in settings))
    return { ...reading, settings: {}, fault: withoutEffect('the url gives the whole address') };
  // PDO takes `host = db:3307`.
  const [, host, port] = /^([^:]+):(\d+)$/.exec(settings.host ?? '') ?? [];
  return port ? { ...reading, settings: { host, port: Number(port) } } : reading;
}

/** For each setting, the first reading that gives it. */
function winnersOf(readings: readonly Reading[], blame: Blame): Map<keyof Settings, Reading> {
  const winners = new Map<keyof Settings, Reading>();
  for (const reading of readings) {
    for (const key of Object.keys(reading.settings) as (keyof Settings)[]) {
      if (NEGOTIATED.includes(key)) continue;
      const winner = winners.get(key);
      // A port in the host is the more specific, and a binding that is required is so wherever it is written.
      const prevails =
        (key === 'port' && 'host' in reading.settings) ||
        (key === 'channelBinding' && reading.settings[key] === 'require' && reading.place !== 'environment');
      if (!winner || prevails) winners.set(key, reading);
      else if (winner.settings[key] !== reading.settings[key] && !/^(?:address|environment)$/.test(reading.place))
        blame(reading, withoutEffect(`${winner.label ?? winner.option.join('.')} is used in its place`));
    }
  }
  return winners;
}

/** A URL gives the whole address. What else it leaves out, such as the password, comes from the params. */
export function targetOf(options: ConnectionOptions, flat: boolean): Target | undefined {
  const { url, option: urlOption } = urlIn(options);
  const parsed = url ? parseUrl(url, urlOption) : undefined;
  const engine = url ? parsed?.engine : ADAPTERS.find(options.adapter);
  if (!engine) return undefined;
  const written = [...(parsed?.written ?? []), ...writtenIn(options, flat)];
  if (engine === 'postgres') written.push(...writtenInEnvironment());
  const readings = readAll(written, engine).map((reading) => placed(reading, Boolean(url), engine));

  const faults: Target['faults'][number][] = [];
  const blame: Blame = (reading, fault) =>
    void faults.push({ option: reading.option, fault: labelled(reading, fault) });
  const winners = winnersOf(readings, blame);
  // Prisma gives the authority as `sslcert`; a client's certificate comes with a key.
  const cert = winners.get('cert');
  if (cert && /^(?:query|params)$/.test(cert.place) && !winners.has('key') && !winners.has('ca')) {
    winners.set('ca', { ...cert, settings: { ca: cert.settings.cert } });
    winners.delete('cert');
  }
  const settings: Settings = Object.fromEntries([...winners].map(([key, reading]) => [key, reading.settings[key]]));
  const encryption = encryptionOf(readings, settings, blame);
  for (const reading of readings) {
    const isFatal = reading.isSuspect && engine !== 'sqlite' && encryption?.need !== 'require';
    const message = 'is not known, and may ask for encryption';
    if (reading.fault) blame(reading, isFatal ? { ...reading.fault, severity: 'error', message } : reading.fault);
  }

  const hasName = url || options.params?.dbname !== undefined || (flat && options.dbname !== undefined);
  const dbname = settings.mode === 'memory' ? ':memory:' : (settings.dbname ?? (hasName ? '' : undefined));
  const optionOf: Target['optionOf'] = (key) => {
    const given = winners.get(key === 'dbname' && !settings.dbname ? 'database' : key)?.option;
    if (given) return given;
    if (url && key !== 'password') return urlOption;
    return flat && !Object.hasOwn(options.params ?? {}, key) ? [key] : ['params', key];
  };
  const literalFile = parsed?.literal === dbname ? undefined : parsed?.literal;
  const profiler = options.params?.profiler ?? options.profiler;
  return { ...settings, engine, dbname, encryption, literalFile, profiler, faults, optionOf };
}

/** Version 0.1 took all of a SQLite URL as the name of the file, so that is where an application's data may lie. */
export function literalFileOf({ literalFile }: Target, { resolvePath }: OptionsContext): string | undefined {
  try {
    return literalFile && statSync(resolvePath(literalFile)).size > 0 ? resolvePath(literalFile) : undefined;
  } catch {
    return undefined;
  }
}

/** The file of a SQLite database, unless it lies in memory. */
export function fileOf(target: Target, context: OptionsContext): string | undefined {
  const { dbname = '' } = target;
  return dbname === ':memory:' ? undefined : (literalFileOf(target, context) ?? context.resolvePath(dbname));
}
