// The parameters of TLS that a cache's server and an SMTP server share.
import { readFileSync } from 'node:fs';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import type { FileCheckContext, OptionsContext } from '../../contract/definition.js';
import {
  FLAG,
  honoured,
  isKnown,
  type Kind,
  kind,
  type Parameter,
  type Reading,
  type Report,
  type Row,
  reportAt,
  reportOverruled,
  TEXT,
} from './parameters.js';

/** Each a file's name, or its content. */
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
const filesOf = ({ cert }: Partial<TlsSettings>): (typeof FILES)[number][] =>
  FILES.filter((key) => key !== 'key' || cert);
const isFile = (pem: string | Buffer): pem is string => typeof pem === 'string' && !pem.includes('-----BEGIN');
const PEMS: Kind<Pems> = {
  expected: 'the name of a file, or PEM text',
  read(value) {
    const pems = [value].flat();
    return pems.every((pem) => typeof pem === 'string' || Buffer.isBuffer(pem)) ? pems : undefined;
  },
};
const VERSION = kind('TLSv1.2 or TLSv1.3', (text) => /^TLSv1(?:\.[123])?$/.exec(text)?.[0]);
const CERT_REQS = kind('required or none', (text) =>
  /^(?:cert_)?(?:required|optional|none)$/i.test(text) ? !/none/i.test(text) : undefined,
);

export const TLS_ROWS: readonly Row<TlsSettings>[] = [
  honoured('rejectUnauthorized verify_peer', FLAG, 'rejectUnauthorized'),
  honoured('ssl_cert_reqs', CERT_REQS, 'rejectUnauthorized'),
  honoured('ca cafile ssl_ca_certs', PEMS, 'ca'),
  honoured('cert local_cert ssl_certfile', PEMS, 'cert'),
  honoured('key local_pk ssl_keyfile', PEMS, 'key'),
  honoured('crl', PEMS, 'crl'),
  honoured('pfx', PEMS, 'pfx'),
  honoured('passphrase', TEXT, 'passphrase'),
  honoured('servername peer_name', TEXT, 'servername'),
  honoured('ciphers', TEXT, 'ciphers'),
  honoured('minVersion', VERSION, 'minVersion'),
  honoured('maxVersion', VERSION, 'maxVersion'),
];

/** Whether the connection must be encrypted. To say how, or whom to trust, asks for it, unless it is switched off. */
export function demandsTls({ settings, origins }: Reading<TlsSettings>, report: Report): boolean {
  const keys = [...FILES, ...TEXTS, ...(settings.rejectUnauthorized ? (['rejectUnauthorized'] as const) : [])];
  const lone = origins.cert ? undefined : origins.key;
  const [message, hint] = ['is ignored, since there is no cert', 'set cert, or ignore this if the key is your own'];
  if (lone) reportAt(report, lone, { severity: 'warning', code: 'unknown-option', message, hint });
  // Without a certificate, a bare `key` is more likely the application's own.
  const wishes = keys.flatMap((key) => origins[key] ?? []).filter((wish) => wish !== lone || wish.name !== 'key');
  if (settings.tls === false && origins.tls) for (const wish of wishes) reportOverruled(report, wish, origins.tls);
  return settings.tls ?? wishes.length > 0;
}

export const isUnderTls = ({ name, value }: Parameter): boolean =>
  /^(?:socket\.)?(?:tls|ssl)\./i.test(name) && (value ?? '') !== '';

/** For a connection that may be plain text: the variable that was to name the authority may have been left empty. */
export function reportEmptyTls({ settings, empty }: Reading<TlsSettings>, report: Report): void {
  if (settings.tls === false) return;
  const [message, hint] = ['is empty, so encryption is not demanded', 'give it a value, or write tls = on or off'];
  for (const parameter of empty)
    if (parameter.name !== 'key' && (isKnown(TLS_ROWS, parameter) || isUnderTls({ ...parameter, value: true })))
      reportAt(report, parameter, { severity: 'warning', code: 'invalid-option', message, hint });
}

export function expectTlsFiles({ expectPath }: FileCheckContext, { settings, origins }: Reading<TlsSettings>): void {
  for (const key of filesOf(settings))
    for (const file of settings[key]?.filter(isFile) ?? []) expectPath(origins[key]?.option ?? [], file, 'file');
}

/** What `tls.connect` takes, with the files read. */
export function tlsOptionsOf(settings: Partial<TlsSettings>, { resolvePath }: OptionsContext): ConnectionOptions {
  const read = (pem: string | Buffer): string | Buffer => (isFile(pem) ? readFileSync(resolvePath(pem)) : pem);
  const entries = [
    ...filesOf(settings).map((key) => [key, settings[key]?.map(read)]),
    ...([...TEXTS, 'rejectUnauthorized'] as const).map((key) => [key, settings[key]]),
  ];
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
