// The parameters of TLS that a cache's server and an SMTP server share.
import { readFileSync } from 'node:fs';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import type { OptionsContext } from '../../contract/definition.js';
import { OR_YOUR_OWN, warning } from '../option-tables/faults.js';
import { kind, SWITCH, sets, TEXT } from '../option-tables/kinds.js';
import { findRow, type Kind, type Rows } from '../option-tables/row.js';
import type { Report } from '../warnings.js';
import { type Parameter, reportAt } from './parameters.js';
import { reportOverruled, type Settled } from './settle.js';
import { connectionTable } from './table.js';

/** Each item is a file's name, or its content. */
type Pems = readonly (string | Buffer)[];

export interface TlsSettings {
  /** True demands encryption, and false forbids it. */
  tls: boolean;
  rejectUnauthorized: boolean;
  ca: Pems;
  cert: Pems;
  key: Pems;
  crl: Pems;
  pfx: Pems;
  passphrase: string;
  servername: string;
  ciphers: string;
  minVersion: SecureVersion;
  maxVersion: SecureVersion;
}

const FILES = ['ca', 'cert', 'key', 'crl', 'pfx'] as const;
const TEXTS = ['passphrase', 'servername', 'ciphers', 'minVersion', 'maxVersion'] as const;

/** A key is of use only with its certificate. */
export const filesOf = ({ cert }: Partial<TlsSettings>): (typeof FILES)[number][] =>
  FILES.filter((key) => key !== 'key' || cert);
export const isFile = (pem: string | Buffer): pem is string => typeof pem === 'string' && !pem.includes('-----BEGIN');
const PEMS: Kind<Pems> = {
  expected: 'the name of a file, or PEM text',
  read(value) {
    const pems = [value].flat();
    return pems.every((pem) => typeof pem === 'string' || Buffer.isBuffer(pem)) ? pems : undefined;
  },
};
const VERSION = kind(
  'TLSv1.2 or TLSv1.3',
  (text) => /^TLSv1(?:\.[123])?$/.exec(text)?.[0] as SecureVersion | undefined,
);
const CERT_REQS = kind('required or none', (text) =>
  /^(?:cert_)?(?:required|optional|none)$/i.test(text) ? !/none/i.test(text) : undefined,
);

export const TLS_ROWS: Rows<TlsSettings> = {
  'rejectUnauthorized verify_peer': sets('rejectUnauthorized', SWITCH),
  ssl_cert_reqs: sets('rejectUnauthorized', CERT_REQS),
  'ca cafile ssl_ca_certs': sets('ca', PEMS),
  'cert local_cert ssl_certfile': sets('cert', PEMS),
  'key local_pk ssl_keyfile': sets('key', PEMS),
  crl: sets('crl', PEMS),
  pfx: sets('pfx', PEMS),
  passphrase: sets('passphrase', TEXT),
  'servername peer_name': sets('servername', TEXT),
  ciphers: sets('ciphers', TEXT),
  minVersion: sets('minVersion', VERSION),
  maxVersion: sets('maxVersion', VERSION),
};

/** Tells whether the connection must be encrypted. To say how, or whom to trust, asks for that, unless TLS is off. */
export function demandsTls({ settings, origins }: Settled<TlsSettings>, report: Report): boolean {
  const keys = [...FILES, ...TEXTS, ...(settings.rejectUnauthorized ? (['rejectUnauthorized'] as const) : [])];
  const lone = origins.cert ? undefined : origins.key;
  if (lone)
    reportAt(report, lone, warning('unknown-option', 'is ignored, since there is no cert', `set cert, ${OR_YOUR_OWN}`));
  // Without a certificate, a bare `key` is more likely the application's own.
  const wishes = keys.flatMap((key) => origins[key] ?? []).filter((wish) => wish !== lone || wish.name !== 'key');
  if (settings.tls === false && origins.tls) for (const wish of wishes) reportOverruled(report, wish, origins.tls);
  return settings.tls ?? wishes.length > 0;
}

const UNDER_TLS = /^(?:socket\.)?(?:tls|ssl)\./i;

export const isUnderTls = ({ name, value }: Parameter): boolean => UNDER_TLS.test(name) && (value ?? '') !== '';

/** Where a connection may be plain text, the variable that was to name the authority may have been left empty. */
export function reportEmptyTls({ settings, empty }: Settled<TlsSettings>, report: Report): void {
  if (settings.tls === false) return;
  const hint = 'give it a value, or write tls = on or off';
  const table = connectionTable(TLS_ROWS);
  for (const parameter of empty) {
    const { name } = parameter;
    if (name !== 'key' && (findRow(table, name) || UNDER_TLS.test(name)))
      reportAt(report, parameter, warning('invalid-option', 'is empty, so encryption is not demanded', hint));
  }
}

/** Returns what `tls.connect` takes, with the files read. */
export function tlsOptionsOf(settings: Partial<TlsSettings>, { resolvePath }: OptionsContext): ConnectionOptions {
  const read = (pem: string | Buffer): string | Buffer => (isFile(pem) ? readFileSync(resolvePath(pem)) : pem);
  const entries = [
    ...filesOf(settings).map((key) => [key, settings[key]?.map(read)]),
    ...([...TEXTS, 'rejectUnauthorized'] as const).map((key) => [key, settings[key]]),
  ];
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
