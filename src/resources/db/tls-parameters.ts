// The parameters that ask for encryption. Each key holds names, between blanks, that mean the same.
import {
  asText,
  either,
  invalid,
  noEffect,
  type Outcome,
  oneOf,
  type Rule,
  type Settings,
  unsupported,
  withoutEffect,
} from './settings.js';

const REQUIRED: Settings = { need: 'require' };
const VERIFIED: Settings = { need: 'require', check: 'full' };
const IMPLIED: Settings = { impliesTls: true };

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
  () => ({
    ...VERIFIED,
    fault: {
      severity: 'warning',
      code: 'invalid-option',
      message: 'is no mode of TLS, and is taken as verify-full',
      hint: 'write one of disable, allow, prefer, require, no-verify, verify-ca, verify-full',
    },
  }),
);

/** Node speaks nothing below 1.2 unless it is told to, and a lower bound is no reason to. */
function versionsIn(text: string): ('TLSv1.2' | 'TLSv1.3')[] | undefined {
  const names = text.trim().split(/\s*,\s*/);
  if (!names.every((name) => /^TLSv1(?:\.[0-3])?$/i.test(name))) return undefined;
  return names.sort().map((name) => (name.endsWith('.3') ? 'TLSv1.3' : 'TLSv1.2'));
}

const versions =
  (...bounds: ('minVersion' | 'maxVersion')[]): Rule =>
  (text) => {
    const all = versionsIn(text);
    if (!all) return invalid('TLSv1.2 or TLSv1.3');
    const range = { minVersion: all[0], maxVersion: all.at(-1) };
    return { ...IMPLIED, ...Object.fromEntries(bounds.map((bound) => [bound, range[bound]])) };
  };

const ofJava = unsupported('give PEM files as ssl.ca, ssl.cert and ssl.key');

export const TLS: Readonly<Record<string, Rule>> = {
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
  'sslrootcert sslca ssl.cafile serverSslCert': (text): Outcome => ({
    ca: text,
    ...(text === 'system' ? VERIFIED : IMPLIED),
  }),
  sslcapath: asText('capath', IMPLIED),
  sslcrl: asText('crl', IMPLIED),
  'sslcrldir sslcrlpath': asText('crlpath', IMPLIED),
  sslcert: asText('cert', IMPLIED),
  sslkey: asText('key', IMPLIED),
  'sslidentity ssl.pfx': asText('pfx', IMPLIED),
  'sslpassword ssl.passphrase': asText('passphrase'),
  'ssl.servername': asText('servername', IMPLIED),
  'sslcipher ssl.ciphers': asText('ciphers', IMPLIED),
  'ssl_min_protocol_version ssl.minVersion': versions('minVersion'),
  'ssl_max_protocol_version ssl.maxVersion': versions('maxVersion'),
  'tls-version tlsVersions enabledTLSProtocols enabledSslProtocolSuites': versions('minVersion', 'maxVersion'),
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

export const POSTGRES_TLS: Readonly<Record<string, Rule>> = {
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

export const MYSQL_TLS: Readonly<Record<string, Rule>> = {
  client_ssl: either(REQUIRED),
  client_ssl_dont_verify_server_cert: either({ ...REQUIRED, check: 'none' }),
  // With mysqlnd it is the server's public key, and with libmysqlclient the authority.
  '1012': unsupported('its meaning depends on how PHP was built; write ssl.ca, ssl.cert and ssl.key'),
};
