import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { checkServerIdentity, rootCertificates } from 'node:tls';
import type { OptionsContext } from '../../contract/definition.js';
import { connectionError } from '../servers.js';
import { isPath } from './settings.js';
import type { Endpoint, Target } from './target.js';

/** Where Debian, Red Hat, SUSE, and Alpine or macOS keep the authorities that they trust. */
const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

const textsIn = (folder: string): string[] =>
  readdirSync(folder)
    .map((name) => join(folder, name))
    .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile())
    .map((file) => readFileSync(file, 'utf8'));

/** Node's authorities, and those of OpenSSL, which Node does not read by itself. */
function systemAuthorities(): string[] {
  const { SSL_CERT_FILE, SSL_CERT_DIR = '', NODE_EXTRA_CA_CERTS = '' } = process.env;
  const files = [SSL_CERT_FILE || (BUNDLES.find(existsSync) ?? ''), NODE_EXTRA_CA_CERTS].filter(existsSync);
  const inFolders = SSL_CERT_DIR.split(delimiter).filter(existsSync).flatMap(textsIn);
  return [...rootCertificates, ...files.map((file) => readFileSync(file, 'utf8')), ...inFolders];
}

/** The options of Node's TLS for a target, with its files read. */
export function tlsOptionsOf(target: Target, server: string, context: OptionsContext): Endpoint['ssl'] {
  const { encryption, passphrase, ciphers, minVersion, maxVersion } = target;
  if (!encryption) return undefined;
  const read = <Read>(
    part: 'ca' | 'capath' | 'crl' | 'crlpath' | 'cert' | 'key' | 'pfx',
    from: (path: string) => Read,
  ) => {
    const given = target[part];
    try {
      return given && isPath(given) ? from(context.resolvePath(given)) : given;
    } catch (cause) {
      const hint = 'name a file that this user can read, from APPLICATION_PATH';
      throw connectionError(context, { server, option: target.optionOf(part), hint, cause });
    }
  };
  const text = (file: string): string => readFileSync(file, 'utf8');
  const ca = [target.ca === 'system' ? systemAuthorities() : read('ca', text), read('capath', textsIn)];
  const crl = [read('crl', text), read('crlpath', textsIn)];
  // An empty list trusts no one, where none at all would trust Node's authorities.
  const joined = (parts: (string | string[] | undefined)[]): string[] | undefined =>
    parts.some((part) => part !== undefined) ? parts.flatMap((part) => part ?? []) : undefined;
  const servername = target.servername ?? (target.host || target.hostaddr || 'localhost');
  return {
    ca: joined(ca),
    // Node reads only the first list of a text.
    crl: joined(crl)?.flatMap((pem) => pem.match(/-----BEGIN X509 CRL.+?END X509 CRL-----/gs) ?? pem),
    cert: read('cert', text),
    key: read('key', text),
    pfx: read('pfx', (file) => readFileSync(file)),
    passphrase,
    ciphers,
    minVersion,
    maxVersion,
    servername,
    rejectUnauthorized: encryption.check !== 'none',
    checkServerIdentity: (_, certificate) =>
      encryption.check === 'full' ? checkServerIdentity(servername, certificate) : undefined,
  };
}
