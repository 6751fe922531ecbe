import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createClient } from '@keyv/redis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { faultsOf, project, rejection, withResources } from '../project.js';
import { unique, urlOf } from '../servers.js';
import { selfSigned, tlsFrontOf } from '../tls-front.js';

const PAIR = selfSigned();
const FILES = { 'application/ca.pem': PAIR.cert, 'application/key.pem': PAIR.key };
const linesFor = (backend: string, options: string) =>
  `cachemanager.a.backend.name = ${backend}\n${options.replace(/^|; /g, '\ncachemanager.a.backend.options.').trim()}`;

async function store(backend: string, options: string, key = unique()) {
  const app = withResources(linesFor(backend, options), FILES).app('production', { env: { EMPTY: '' } });
  return (await app.resource('cachemanager.a')).set(key, 1, 60_000);
}

describe.for(['Redis', 'Memcached'])('%s', (backend) => {
  const scheme = backend.toLowerCase();
  const AT = 'host = "127.0.0.1"; port = PORT';

  test.for([
    ...(backend === 'Redis'
      ? ['url = "rediss://127.0.0.1:PORT"', 'url = "rediss://127.0.0.1:PORT"; tls = off']
      : [`servers.a.host = "tls://127.0.0.1:PORT"`]),
    `url = "${scheme}://127.0.0.1:PORT?ssl=true"`,
    ...['?tls', '?family=4&ssl', '?family=4?tls=true', '#tls'].map(
      (tail) => `url = "${scheme}://127.0.0.1:PORT${tail}"`,
    ),
    `url = "${scheme}://127.0.0.1:PORT"; tls = on`,
    'server = "tls://127.0.0.1"; port = PORT',
    'host = "ssl://127.0.0.1:PORT"',
    'socket.host = "127.0.0.1"; socket.port = PORT; socket.tls = true',
    `${AT}; tls.minVersion = "TLSv1.2"`,
    `${AT}; tls = on; verify_peer = "null"`,
    `${AT}; ssl = on; tls.rejectUnauthorized = \${EMPTY}`,
  ])('%s encrypts and verifies', async (options, context) => {
    const url = urlOf(scheme, context);
    const secure = options.replace('PORT', String(await tlsFrontOf(url, PAIR)));
    expect((await rejection(store(backend, secure))).message).toMatch(/self.signed certificate/);
    expect(await store(backend, `${secure}; ca = "ca.pem"`)).toBe(true);
    expect(await store(backend, `${secure}; rejectUnauthorized = off`)).toBe(true);
    const plain = store(backend, `${options.replace('PORT', url.port)}; connectTimeout = 100`);
    expect(await rejection(plain)).toMatchObject({ message: expect.stringContaining('cannot connect') });
  });

  test("a ca alone asks for TLS; the server's name is checked; a client's certificate is shown", async (context) => {
    const port = await tlsFrontOf(urlOf(scheme, context), { ...PAIR, ca: PAIR.cert, requestCert: true });
    const options = `${AT.replace('PORT', String(port))}; ssl_ca = "ca.pem"`;
    await rejection(store(backend, options));
    const shown = `${options}; tls.cert = "ca.pem"; tls.key = "key.pem"`;
    expect(await store(backend, shown)).toBe(true);
    expect((await rejection(store(backend, `${shown}; tls.servername = other`))).message).toContain('does not match');
  });

  test("a path and a key of the application's own leave the host as it is", async (context) => {
    const { host } = urlOf(scheme, context);
    expect(await store(backend, `host = "${host}"; path = "/nowhere"; key = shop`)).toBe(true);
  });

  test('a Unix socket', async (context) => {
    const [url, path] = [urlOf(scheme, context), project().path('s')];
    const server = createServer((near) =>
      near
        .on('error', () => {})
        .pipe(connect(Number(url.port), url.hostname))
        .pipe(near),
    );
    onTestFinished(() => void server.close());
    await once(server.listen(path), 'listening');
    for (const options of [`server = "${path}"; port = 0`, `host = "unix://${path}"`, `path = "${path}"`])
      expect(await store(backend, options)).toBe(true);
  });
});

test("Redis: the database, the login and the client's name, from a URL or from options", async (context) => {
  const [url, user] = [urlOf('redis', context), unique()];
  const admin = await createClient({ url: url.href, database: 3 }).connect();
  await admin.aclSetUser(user, ['on', '>p@ss', '~*', '+@all']);
  onTestFinished(() => admin.aclDelUser(user).then(() => admin.destroy()));
  for (const options of [
    `url = "redis://${user}:p%40ss@${url.host}/3?name=NAME"`,
    `url = "redis://${user}@${url.host}?db=3"; password = "p@ss"; connectionName = NAME`,
    `server = "tcp://${url.host}"; db = 3; username = ${user}; password = "p@ss"; name = NAME`,
  ]) {
    const name = unique();
    await store('Redis', options.replace('NAME', name), name);
    expect(await admin.clientList()).toContainEqual(expect.objectContaining({ name, user, db: 3 }));
    expect(await admin.exists(`a:${name}`)).toBe(1);
  }
  const { message } = await rejection(store('Redis', `url = "${url}"; username = ${user}; password = wrong-word`));
  expect(message).toMatch(/ini:5.*check the username and the password/s);
});

test('Memcached: a server that knows no login is used without one', async (context) =>
  expect(await store('Memcached', `url = "${urlOf('memcached', context)}"; username = me; password = word`)).toBe(
    true,
  ));

test.each([
  ['Redis', 'url = "rediss://u:p@h:1/2?family=6&connectTimeout=50"; read_timeout = 2.5; socket.servername = h', []],
  ['Redis', 'persistent = 1; compress_data = 1', ['3 notice no-effect', '4 notice no-effect']],
  ['Redis', 'sentinel_master = main; keyPrefix = x; cluster = off', ['3 warning unsupported', '4 warning unsupported']],
  ['Redis', 'sentinels.0.host = h', ['3 warning unsupported']],
  ['Redis', 'url = "redis://h?colour=red"; flavour = 1', ['3 warning unknown-option', '4 warning unknown-option']],
  ['Redis', 'pasword = x', ['3 warning unknown-option']],
  ['Redis', 'timeout = soon', ['3 warning invalid-option']],
  [
    'Redis',
    'url = "redis://h/1"; host = other; database = 2',
    ['4 warning conflicting-options', '5 warning conflicting-options'],
  ],
  ['Redis', 'url = "rediss://h"; tls = off', ['4 warning conflicting-options']],
  ['Redis', 'tls = off; ca = "ca.pem"', ['4 warning conflicting-options']],
  ['Redis', 'url = "redis://h?sslmode=require"', ['3 error unsupported']],
  ['Redis', 'enableTLSForSentinelMode = on', ['3 error unsupported']],
  ['Redis', 'scheme = tls', ['3 error unsupported']],
  ['Redis', 'tls = off; sslmode = require', ['4 warning unknown-option']],
  ['Redis', 'url = "redis://h?sslmode"', ['3 error unsupported']],
  ['Redis', 'url = "redis://h?tls="', []],
  ['Redis', 'ssl.ca = ""', ['3 warning invalid-option']],
  ['Memcached', 'ca = ""', ['3 warning invalid-option']],
  ['Redis', 'tls = on; ca = ""', []],
  ['Redis', 'tls = off; ca = ""', []],
  ['Redis', 'tls = perhaps', ['3 error invalid-option']],
  ['Redis', 'url = "redis://h/first"', ['3 error invalid-option']],
  ['Redis', 'url = "http://h"', ['3 error invalid-option']],
  ['Redis', 'tls.ca = "missing.pem"', ['3 error missing-path']],
  ['Redis', 'tls = "null"; sslmode = "null"', ['4 warning unknown-option']],
  ['Redis', 'key = shop; name = "my shop"', ['3 warning unknown-option', '4 warning invalid-option']],
  ['Memcached', 'url = "rediss://h"; host = h', ['3 warning invalid-option']],
  ['Memcached', 'url = "rediss://h"', ['3 error invalid-option']],
  ['File', 'cache_file_umask = 0022', ['3 warning invalid-option']],
  ['Redis', 'cache_dir = cache', ['3 notice no-effect']],
  [
    'Memcached',
    'servers.a.host = h; servers.a.timeout = 5; servers.a.weight = 2; compression = on',
    ['5 notice no-effect', '6 notice no-effect'],
  ],
  [
    'Memcached',
    'servers.0.host = h; servers.0.colour = red; host = other',
    ['4 warning unknown-option', '5 warning conflicting-options'],
  ],
  ['File', 'hashed_directory_level = 2; cache_file_perm = rw', ['3 notice no-effect', '4 warning invalid-option']],
  ['""', 'url = "redis://h"', ['2 warning missing-option', '3 notice no-effect']],
])('%s: %s', async (backend, options, faults) =>
  expect((await faultsOf(linesFor(backend, options), FILES)).map((fault) => fault.split(':')[0]).sort()).toEqual(
    faults,
  ),
);
