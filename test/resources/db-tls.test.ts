import { copyFileSync, mkdirSync } from 'node:fs';
import { sql } from 'kysely';
import { afterAll, afterEach, describe, expect, type TestContext, test, vi } from 'vitest';
import { rejection, withResources } from '../project.js';
import { urlOf } from '../servers.js';
import { startTlsServers } from '../tls-servers.js';

afterEach(() => void vi.unstubAllEnvs());

/**
 * What comes of a query and params on three servers: the one that the certificate names, the same under another address,
 * and one without TLS. `@` stands for the folder of the certificates.
 */
type Row = [query: string, params: string, outcomes: string];

const VERIFIED = 'tls refused refused';
const SIGNED = 'tls tls refused';
const NEVER = 'refused refused refused';

const BOTH: Row[] = [
  ['', '', 'plain plain plain'],
  ['sslmode=disable&sslrootcert=@ca.pem', '', 'plain plain plain'],
  ['sslmode=allow', '', 'plain plain plain'],
  ['sslmode=prefer', '', 'tls tls plain'],
  ['ssl-mode=PREFERRED', 'ssl.ca = @ca.pem', 'tls tls plain'],
  ['sslmode=prefer&sslrootcert=@stranger.pem', '', 'plain plain plain'],
  ['sslmode=require', '', NEVER],
  ['sslmode=require', 'ssl.ca = @ca.pem', VERIFIED],
  ['sslmode=require', 'ssl.ca = @stranger.pem', NEVER],
  ['sslmode=require', 'ssl.rejectUnauthorized = off', SIGNED],
  ['sslmode=no-verify', '', SIGNED],
  ['sslmode=verify-ca&sslrootcert=@ca.pem', '', SIGNED],
  ['sslmode=verify-ca&sslrootcert=@stranger.pem', '', NEVER],
  ['SSLMODE=VERIFY_IDENTITY&ssl-ca=@ca.pem', '', VERIFIED],
  ['sslmode=verify-full', 'ssl.ca = @ca.pem\nssl.rejectUnauthorized = off', VERIFIED],
  ['', 'SslMode = verify-full\nsslrootcert = @ca.pem', VERIFIED],
  ['', 'ssl.rejectUnauthorized = ${EMPTY}', NEVER],
  ['', 'ssl.ca = @ca.pem\nssl.servername = db.test', SIGNED],
  ['', 'ssl.ca = @ca.pem\nssl.servername = other.test', NEVER],
  ['', 'ssl.ca = @ca.pem\nssl.verifyIdentity = off', SIGNED],
  ['sslmode=disable', 'ssl.ca = @ca.pem', VERIFIED],
  ['sslmode=prefer', 'sslmode = no-verify', SIGNED],
  ['sslmode=no-verify', 'ssl = off', SIGNED],
  ['sslmode=disable&sslmode=no-verify', '', SIGNED],
  ['sslmode=verfy-full&sslrootcert=@ca.pem', '', VERIFIED],
  ['application_name=a?sslmode=no-verify', '', SIGNED],
  ['#sslmode=no-verify', '', SIGNED],
  ['ssl', 'sslrootcert = @ca.pem', VERIFIED],
  ['ssl=%7B%22rejectUnauthorized%22:false%7D', '', SIGNED],
  ['sslaccept=strict', '', NEVER],
  ['sslaccept=strict&sslcert=@ca.pem', '', VERIFIED],
  ['sslaccept=accept_invalid_certs', '', SIGNED],
  ['useSSL=true&verifyServerCertificate=false', '', SIGNED],
  ['sslrootcert=system', '', NEVER],
  ['sslrootcert=@ca.pem&sslcrl=@empty.crl', '', VERIFIED],
  ['sslrootcert=@ca.pem&sslcrl=@revoked.crl', '', NEVER],
];

const OWN: Record<string, Row[]> = {
  postgres: [
    ['sslmode=require&uselibpqcompat=true', '', SIGNED],
    ['host=db.test&hostaddr=127.0.0.2&sslrootcert=@ca.pem', '', SIGNED],
  ],
  mysql: [
    ['', 'driver_options.1009 = @ca.pem', VERIFIED],
    ['', 'driver_options.PDO::MYSQL_ATTR_SSL_CA = @ca.pem', VERIFIED],
    ['', 'driver_options.1009 = @stranger.pem\ndriver_options.MYSQL_ATTR_SSL_VERIFY_SERVER_CERT = false', SIGNED],
    ['', 'driver_options.1009 = @stranger.pem\ndriver_options.1014 = ${EMPTY}', NEVER],
  ],
};

describe.for(['postgres', 'mysql'] as const)('%s', (engine) => {
  let starting: ReturnType<typeof startTlsServers> | undefined;
  afterAll(async () => (await starting)?.stop());

  async function serversFor(context: TestContext) {
    urlOf(engine, context);
    starting ??= startTlsServers(engine);
    const servers = await starting;
    const open = (address: string, query: string, params = '') => {
      const lines = `db.url = "${engine}://${address}/${engine}?${query}"\n${params.replace(/^(?=.)/gm, 'db.params.')}`;
      const app = withResources(lines.replace(/@(?=\w+\.(?:pem|key|crl|p12|d)\b)/g, servers.file('/'))).app(
        'production',
        {
          env: { EMPTY: '' },
        },
      );
      return app.resource('db');
    };
    const cipher =
      engine === 'postgres'
        ? sql`select version as "Value" from pg_stat_ssl where pid = pg_backend_pid()`
        : sql`show session status like 'Ssl_version'`;
    const versionOf = async (db) => (await cipher.execute(db)).rows[0].Value;
    const outcome = (...args: Parameters<typeof open>) =>
      open(...args).then(
        async (db) => ((await versionOf(db)) ? 'tls' : 'plain'),
        (error) => (error.cause?.code === 'connection-failed' ? 'refused' : Promise.reject(error)),
      );
    const addresses = [
      `127.0.0.1:${servers.tls.port}`,
      `127.0.0.2:${servers.tls.port}`,
      `127.0.0.1:${servers.plain.port}`,
    ];
    const outcomes = async (query: string, params = '') =>
      (await Promise.all(addresses.map((address) => outcome(`admin@${address}`, query, params)))).join(' ');
    return { ...servers, open, outcome, outcomes, versionOf, named: addresses[0] };
  }

  test.for([...BOTH, ...OWN[engine]])('?%s with %j: %s', async ([query, params, expected], context) =>
    expect(await (await serversFor(context)).outcomes(query, params)).toBe(expected),
  );

  test('sslrootcert=system trusts what OpenSSL does, and a folder of authorities is read', async (context) => {
    const { outcomes, file } = await serversFor(context);
    mkdirSync(file('ca.d'));
    expect(await outcomes('ssl-capath=@ca.d')).toBe(NEVER);
    copyFileSync(file('ca.pem'), file('ca.d/one.pem'));
    expect(await outcomes('ssl-capath=@ca.d')).toBe(VERIFIED);
    vi.stubEnv('SSL_CERT_FILE', file('ca.pem'));
    expect(await outcomes('sslrootcert=system')).toBe(VERIFIED);
    expect(await outcomes('sslrootcert=system&sslmode=prefer')).toBe(VERIFIED);
  });

  test("a client's certificate is sent, in each of its forms", async (context) => {
    const { outcome, named } = await serversFor(context);
    const login = (query: string, params?: string) =>
      outcome(`certified@${named}`, `sslmode=no-verify&${query}`, params);
    expect(await login('')).toBe('refused');
    expect(await login('sslcert=@client.pem&sslkey=@client.key')).toBe('tls');
    expect(await login('', 'ssl.cert = @client.pem\nssl.key = @locked.key\nssl.passphrase = open-sesame')).toBe('tls');
    expect(await login('sslidentity=@client.p12&sslpassword=open-sesame')).toBe('tls');
    expect(await login('sslidentity=@client.p12&sslpassword=wrong')).toBe('refused');
  });

  test('allow takes TLS for a user who must, on every connection of the pool', async (context) => {
    const { open, named, versionOf } = await serversFor(context);
    const db = await open(`secure@${named}`, 'sslmode=allow', 'poolSize = 3');
    expect(await Promise.all(Array.from({ length: 12 }, () => versionOf(db)))).toEqual(Array(12).fill('TLSv1.3'));
  });

  test('the version of TLS can be bounded', async (context) => {
    const { open, named, versionOf } = await serversFor(context);
    const db = await open(`admin@${named}`, 'sslmode=no-verify&ssl_max_protocol_version=TLSv1.2');
    expect(await versionOf(db)).toBe('TLSv1.2');
  });

  test('a unix socket is no way around TLS', async (context) => {
    const { open, outcome, tls, plain } = await serversFor(context);
    const through = ({ socket }: typeof tls, mode: string) => outcome('admin@', `host=${socket}&sslmode=${mode}`);
    expect(await through(plain, 'prefer')).toBe('plain');
    if (engine === 'mysql')
      expect([await through(tls, 'no-verify'), await through(plain, 'no-verify')]).toEqual(['tls', 'refused']);
    else
      expect((await rejection(open('admin@', `host=${tls.socket}&ssl=1`))).message).toContain(
        'no TLS on a unix socket',
      );
  });

  test('a refusal names the line that asked for TLS, or the file that is missing', async (context) => {
    const { open, plain } = await serversFor(context);
    const failure = async (params: string) =>
      (await rejection(open(`admin@127.0.0.1:${plain.port}`, '', params))).message;
    expect(await failure('poolSize = 1\nsslmode = require')).toMatch(/application\.ini:4:.*must offer TLS/s);
    expect(await failure('ssl = on\nsslrootcert = none.pem')).toMatch(/none\.pem.*application\.ini:4:/s);
  });

  if (engine === 'mysql') return;

  test('prefer takes plain text for a user who must', async (context) => {
    const { outcome, named } = await serversFor(context);
    expect(await outcome(`clear@${named}`, 'sslmode=prefer')).toBe('plain');
    expect(await outcome(`clear@${named}`, 'sslmode=no-verify')).toBe('refused');
  });

  test("libpq's variables hold where the config is silent", async (context) => {
    const { outcomes, file } = await serversFor(context);
    vi.stubEnv('PGSSLROOTCERT', file('ca.pem'));
    expect(await outcomes('')).toBe('plain plain plain');
    for (const mode of ['require', 'VERIFY-FULL', 'requre']) {
      vi.stubEnv('PGSSLMODE', mode);
      expect(await outcomes('')).toBe(VERIFIED);
    }
    expect(await outcomes('sslmode=disable')).toBe('plain plain plain');
    for (const mode of ['disable', 'prefer', 'no-verify']) {
      vi.stubEnv('PGSSLMODE', mode);
      expect([await outcomes('sslmode=require'), await outcomes('', 'ssl.ca = @ca.pem')]).toEqual([VERIFIED, VERIFIED]);
    }
    vi.stubEnv('PGSSLMODE', '').stubEnv('PGREQUIRESSL', '1');
    expect(await outcomes('')).toBe(VERIFIED);
  });

  test('channel_binding=require refuses every login that is not bound', async (context) => {
    const { open, outcome, named } = await serversFor(context);
    const query = 'sslmode=no-verify&channel_binding=require';
    expect(await outcome(`scram:pw@${named}`, query)).toBe('tls');
    for (const user of ['admin', 'asked:pw']) {
      expect(await outcome(`${user}@${named}`, 'sslmode=no-verify&channel_binding=prefer')).toBe('tls');
      expect((await rejection(open(`${user}@${named}`, query))).message).toContain('channel binding');
    }
  });
});
