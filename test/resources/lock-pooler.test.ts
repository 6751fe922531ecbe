import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { delimiter } from 'node:path';
import { sql } from 'kysely';
import { expect, test, vi } from 'vitest';
import { project, rejection, withResources } from '../project.js';
import { proxyTo } from '../proxy.js';
import { databaseOn, freePort } from '../servers.js';
import { slowStatementsOn, WAIT } from '../slow-statements.js';

/** A database behind a PgBouncer with these settings. */
async function setUp(context, settings: string) {
  const server = await databaseOn('postgres', context);
  const { hostname, port, username, password } = server.url;
  const url = new URL(server.url);
  url.host = `127.0.0.1:${await freePort()}`;
  const { root, path } = project({
    'pgbouncer.ini': `[databases]
alias = dbname=${server.name} host=${hostname} port=${port} user=${username} ${password && `password=${decodeURIComponent(password)}`}
* = host=${hostname} port=${port} user=${username} ${password && `password=${decodeURIComponent(password)}`}
[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${url.port}\nunix_socket_dir =\nauth_type = any\n${settings}\n`,
  });
  // It refuses to run as root.
  chmodSync(root, 0o755);
  const pooler = spawn('pgbouncer', [...(process.getuid?.() === 0 ? ['-u', 'nobody'] : []), path('pgbouncer.ini')], {
    env: { PATH: `${process.env.PATH}${delimiter}/usr/sbin` },
  });
  await once(pooler, 'spawn').catch(() => context.skip('tests that need pgbouncer; install it to run them'));
  context.onTestFinished(() => void pooler.kill('SIGKILL'));
  let log = '';
  pooler.stderr.on('data', (text) => (log += text));
  await vi.waitUntil(() => log.includes('process up'), WAIT);
  const locks = () =>
    server.run(`select 1 from pg_locks join pg_database d on d.oid = database
      where locktype = 'advisory' and datname = '${server.name}'`);
  return { ...withResources(`db.url = "${url}"`), url, server, locks };
}

test.for([
  'pool_mode = transaction',
  'pool_mode = transaction\nserver_round_robin = 1',
  'pool_mode = transaction\ndefault_pool_size = 1',
  'pool_mode = statement',
])('a lock is refused, and none is left behind, with %j', async (settings, context) => {
  const { app, locks } = await setUp(context, settings);
  const db = await app().resource('db');
  await Promise.all([1, 2, 3].map(() => sql`select pg_sleep(0.05)`.execute(db)));
  const refusal = { code: 'lock-pooled', message: expect.stringContaining('PgBouncer') };
  expect(await rejection(app().lock('job'))).toMatchObject(refusal);
  expect(await Promise.all([1, 2, 3, 4].map(() => rejection(app().lock('job'))))).toMatchObject(Array(4).fill(refusal));
  expect(await locks()).toEqual([]);
});

test('in session mode the lock holds, and covers its statements', async (context) => {
  const { app, server, locks } = await setUp(context, 'pool_mode = session');
  const { insert, running } = await slowStatementsOn(server);
  const holder = app();
  await holder.lock('job');
  expect(await rejection(app().lock('job'))).toMatchObject({ code: 'lock-taken' });
  const inserting = rejection(insert(1).execute(await holder.resource('db')));
  await expect.poll(running, WAIT).toBe(1);
  await holder.shutdown();
  expect([await running(), await locks(), (await inserting).code]).toEqual([0, [], 'connection-lost']);
  await app().lock('job');
});

test('in session mode one connection is enough for a lock', async (context) => {
  const { app } = await setUp(context, 'pool_mode = session\ndefault_pool_size = 1');
  expect(await app().lock('job')).toMatchObject({ name: 'job' });
});

test.for(['pool_mode = transaction', 'pool_mode = session\ndefault_pool_size = 1'])(
  'a long query is left alone with %j',
  async (settings, context) => {
    const { url, server } = await setUp(context, settings);
    const { insert, open, ids } = await slowStatementsOn(server);
    const proxy = await proxyTo(url);
    const db = await withResources(`db.url = "${proxy.url}"\ndb.params.connectTimeoutMs = 1500`).app().resource('db');
    const inserting = insert(1).execute(db);
    await vi.waitUntil(() => proxy.accepted() > 4, WAIT);
    await open();
    await inserting;
    expect(await ids()).toEqual([1]);
  },
);

test('a database in transaction mode beside that of the lock gets no mark', async (context) => {
  const { url, locks } = await setUp(context, 'pool_mode = transaction');
  const app = withResources(`multidb.a.url = "sqlite:a.db"\nmultidb.b.url = "${url}"`).app();
  await app.lock('job');
  await sql`select 1`.execute(await app.resource('multidb.b'));
  expect(await locks()).toEqual([]);
});

test('an alias of the database has the same lock', async (context) => {
  const { url, server } = await setUp(context, 'pool_mode = session');
  const lock = (at: URL) => withResources(`db.url = "${at}"`).app().lock('job');
  await lock(server.url);
  expect(await rejection(lock(new URL('alias', url)))).toMatchObject({ code: 'lock-taken' });
});
