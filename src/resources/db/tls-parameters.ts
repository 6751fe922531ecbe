// The parameters that ask for encryption.
import { warning, withoutEffect } from '../option-tables/faults.js';
import { gives, kind, sets, TEXT } from '../option-tables/kinds.js';
import { noEffect, type Rows, unsupported } from '../option-tables/row.js';
import { either, oneOf } from './kinds.js';
import type { Settings } from './settings.js';

const REQUIRED: Settings = { need: 'require' };
const VERIFIED: Settings = { need: 'require', check: 'full' };
const IMPLIED: Settings = { impliesTls: true };

const NO_MODE = warning(
  'invalid-option',
  'is no mode of TLS, and is taken as verify-full',
  'write one of disable, allow, prefer, require, no-verify, verify-ca, verify-full',
);

const mode = oneOf(
  {
    'disable disabled false off no none 0': { need: 'disable' },
    allow: { need: 'allow' },
    'prefer preferred': { need: 'prefer' },
    'require required true on yes 1': REQUIRED,
    'no-verify skip-verify trust': { ...REQUIRED, check: 'none' },
    'verify-ca': { ...REQUIRED, check: 'ca' },
    'verify-full verify-identity': VERIFIED,
  },
  gives(TEXT, () => ({ ...VERIFIED, fault: NO_MODE })),
);

/** Node speaks nothing below 1.2 unless it is told to, and a lower bound is no reason to. */
const VERSIONS = kind('TLSv1.2 or TLSv1.3', (text): Settings | undefined => {
  const names = text.trim().split(/\s*,\s*/);
  if (!names.every((name) => /^TLSv1(?:\.[0-3])?$/i.test(name))) return undefined;
  const versions = names.sort().map((name) => (name.endsWith('.3') ? 'TLSv1.3' : 'TLSv1.2'));
  return { minVersion: versions[0], maxVersion: versions.at(-1) };
});

const ofJava = unsupported('give PEM files as ssl.ca, ssl.cert and ssl.key');

export const TLS: Rows<Settings> = {
  'sslmode ssl tls tls-mode useSSL useTLS encrypt': mode,
  'requireSSL ssl.require': either(REQUIRED),
  sslaccept: oneOf({ strict: VERIFIED, accept_invalid_certs: { ...IMPLIED, check: 'none' } }),
  'rejectUnauthorized ssl.rejectUnauthorized verifyServerCertificate ssl_verify_server_cert ssl_verify_cert ssl.verify ssl.verify_peer':
    either({ ...IMPLIED, check: 'on' }, { check: 'none' }),
  trustServerCertificate: either({ check: 'none' }, { check: 'on' }),
  'ssl.verifyIdentity ssl.verify_peer_name ssl_check_hostname': either(
    { ...IMPLIED, checksName: true },
    { checksName: false },
  ),
  disableSslHostnameVerification: either({ checksName: false }),
  'sslrootcert sslca ssl.cafile serverSslCert': gives(TEXT, (ca) => ({
    ca,
    ...(ca === 'system' ? VERIFIED : IMPLIED),
  })),
  sslcapath: sets('capath', TEXT, IMPLIED),
  sslcrl: sets('crl', TEXT, IMPLIED),
  'sslcrldir sslcrlpath': sets('crlpath', TEXT, IMPLIED),
  sslcert: sets('cert', TEXT, IMPLIED),
  sslkey: sets('key', TEXT, IMPLIED),
  'sslidentity ssl.pfx': sets('pfx', TEXT, IMPLIED),
  'sslpassword ssl.passphrase': sets('passphrase', TEXT),
  'ssl.servername': sets('servername', TEXT, IMPLIED),
  'sslcipher ssl.ciphers': sets('ciphers', TEXT, IMPLIED),
  'ssl_min_protocol_version ssl.minVersion': gives(VERSIONS, ({ minVersion }) => ({ ...IMPLIED, minVersion })),
  'ssl_max_protocol_version ssl.maxVersion': gives(VERSIONS, ({ maxVersion }) => ({ ...IMPLIED, maxVersion })),
  'tls-version tlsVersions enabledTLSProtocols enabledSslProtocolSuites': gives(VERSIONS, (range) => ({
    ...IMPLIED,
    ...range,
  })),
  'tlsCiphersuites enabledSSLCipherSuites': unsupported("write ssl.ciphers, with OpenSSL's names"),
  'trustCertificateKeyStoreUrl clientCertificateKeyStoreUrl trustStore keyStore': ofJava,
  'sslhostnameverifier sslpasswordcallback': ofJava,
  sslfactory: oneOf(
    {
      'org.postgresql.ssl.NonValidatingFactory': { ...IMPLIED, check: 'none' },
      'org.postgresql.ssl.DefaultJavaSSLFactory org.postgresql.ssl.LibPQFactory': {},
    },
    ofJava,
  ),
  sslcompression: noEffect('TLS is never compressed'),
  sslsni: noEffect('the name of the host is always sent'),
  sslkeylogfile: noEffect("Node's --tls-keylog does this"),
};

export const POSTGRES_TLS: Rows<Settings> = {
  uselibpqcompat: either({ libpqCompat: true }),
  channel_binding: oneOf({
    disable: { channelBinding: 'disable' },
    prefer: { channelBinding: 'prefer' },
    require: { ...REQUIRED, channelBinding: 'require' },
  }),
  enableChannelBinding: either({ channelBinding: 'prefer' }),
  sslnegotiation: oneOf({ postgres: {}, direct: { ...REQUIRED, sslnegotiation: 'direct' } }),
  sslcertmode: oneOf({ allow: {} }, noEffect('a certificate is sent if sslcert is set and the server asks for one')),
  gssencmode: oneOf(
    { disable: {}, 'prefer allow': { fault: withoutEffect('there is no GSSAPI') } },
    unsupported('encrypt with TLS: sslmode=verify-full'),
  ),
};

export const MYSQL_TLS: Rows<Settings> = {
  client_ssl: either(REQUIRED),
  client_ssl_dont_verify_server_cert: either({ ...REQUIRED, check: 'none' }),
  // With mysqlnd it is the server's public key, and with libmysqlclient the authority.
  '1012': unsupported('its meaning depends on how PHP was built; write ssl.ca, ssl.cert and ssl.key'),
};
