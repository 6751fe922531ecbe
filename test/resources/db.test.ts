import { existsSync } from 'node:fs';
import { inspect } from 'node:util';
import { sql } from 'kysely';
import { describe, expect, test, vi } from 'vitest';
import dbResource from '../../src/resources/db/resource.js';
import { faultsOf, INI, project, rejection, withResources } from '../project.js';
import { databaseOn, freePort, relayTo, unique } from '../servers.js';

const MEMORY = 'db.adapter = sqlite\ndb.params.dbname = ":memory:"';
const one = async (db, query = sql`select 1 as one`) => (await query.execute(db)).rows[0];

const SCRIPT = `export default async function ({ app }) {
  const db = await app.resource('db');
  await db.schema.createTable('notes').addColumn('n', 'integer').addColumn('text', 'text').addColumn('day', 'date').execute();
  await db.insertInto('notes').values([{ n: 1, text: "it's \\\\ ? 🥾" }, { n: 2, day: '2026-01-02' }]).execute();
  await db.transaction().execute(async (trx) => { await trx.deleteFrom('notes').execute(); throw 1; }).catch(() => {});
  const counts = await Promise.all([1, 2, 3].map(() => db.selectFrom('notes').select((q) => q.fn.countAll().as('all')).execute()));
  console.log(JSON.stringify([counts[2], await db.selectFrom('notes').selectAll().orderBy('n').execute()]));
}`;
const PRINTED = `${JSON.stringify([
  [{ all: 2 }],
  [
    { n: 1, text: "it's \\ ? 🥾", day: null },
    { n: 2, text: null, day: '2026-01-02' },
  ],
])}\n`;

describe('SQLite', () => {
  test('a script runs, and the folders of the file are made', async () => {
    const { cli, path } = withResources(
      'db.adapter = PDO_SQLITE\ndb.params.dbname = "../var/a/b.db"\nmail.transport.type = none',
      { 'job.ts': SCRIPT },
    );
    expect(await cli('run', 'job.ts')).toEqual({ code: 0, stdout: PRINTED, stderr: '' });
    expect(existsSync(path('var/a/b.db'))).toBe(true);
  });

  test('values keep their types', async () => {
    const db = await withResources(MEMORY).app().resource('db');
    const bytes = Buffer.from([0, 255]);
    const query = sql`select cast(${5} as text) a, ${true} b, ${new Date(0)} c, ${bytes} d, ${2n ** 53n + 1n} e, ${1.5} f`;
    expect(await one(db, query)).toEqual({
      a: '5',
      b: 1,
      c: '1970-01-01T00:00:00.000Z',
      d: bytes,
      e: '9007199254740993',
      f: 1.5,
    });
    expect(await rejection(one(db, sql`select ${{ a: 1 }}`))).toMatchObject({ code: 'invalid-value' });
  });

  test('returning and insertId work, and nothing does after the shutdown', async () => {
    const app = withResources(MEMORY).app();
    const db = await app.resource('db');
    await sql`create table t (id integer primary key, a unique)`.execute(db);
    expect((await db.insertInto('t').values({ a: 1 }).executeTakeFirst()).insertId).toBe(1n);
    expect(await db.insertInto('t').values({ a: 2 }).returning('id').execute()).toEqual([{ id: 2 }]);
    await expect(db.insertInto('t').values({ a: 2 }).returning('id').execute()).rejects.toThrow('UNIQUE');
    await app.shutdown();
    await expect(one(db)).rejects.toThrow('destroyed');
  });

  test('a lazy database that was never used cannot be opened after the shutdown', async () => {
    const { app, path } = withResources('db.url = "sqlite:late.db"\ndb.lazy = on');
    const running = app();
    const db = await running.resource('db');
    await running.shutdown();
    await expect(one(db)).rejects.toThrow('destroyed');
    expect(existsSync(path('application/late.db'))).toBe(false);
  });

  test('a file that is no database is blamed on its line', async () => {
    const { app } = withResources('db.adapter = sqlite\ndb.params.dbname = a.txt', {
      'application/a.txt': 'text '.repeat(99),
    });
    expect((await rejection(app().bootstrap())).message).toMatch(
      /a\.txt: file is not a database\n.*application\.ini:3:/,
    );
  });
});

describe('options', () => {
  test.each(['PDO_MYSQL', 'Pdo_Mysql', 'pdo-mysql', 'MySQLi', 'Zend_Db_Adapter_Pdo_Pgsql', 'PostgreSQL', 'mariadb'])(
    'the adapter %s is known',
    async (name) => expect(await faultsOf(`db.adapter = ${name}\ndb.params.dbname = a\ndb.params.port =`)).toEqual([]),
  );

  test.each([
    [
      'db.adapter = pdo_oci\ndb.params.dbname = a',
      /^2 error unsupported: .*"pdo_oci"; there are sqlite, postgres, mysql/,
    ],
    [
      'db.adapter = sqlite\ndb.params.dbnmae = a',
      /^3 error unknown-option: resources.db.params.dbnmae: did you mean dbname\?/,
    ],
    [
      'db.url = "postgres://u@/?host=/run/postgresql"',
      /^2 warning invalid-option: resources.db.url: names no database/,
    ],
    ['db.url = "mysql://h/a"\ndb.params.tls.ca = none.pem', /^3 error missing-path/],
    ['db.params.dbname = a', /error missing-option: resources.db.adapter/],
    [
      'db.url = "postgres://u:hunter#22@h/a"',
      /^2 error invalid-option: resources.db.url: is not the URL of a database$/,
    ],
    ['db.url = "postgres://h/a"\ndb.adapter = sqlite', /^3 warning invalid-option/],
    ['db.url = "mysql://h/a"\ndb.params.port = 99999', /^3 error invalid-option: .*at most 65535/],
    ['db.url = "mysql://h/a"\ndb.params.ssl.ca = none.pem', /^3 error missing-path/],
    ['db.url = "mysql://h/a"\ndb.host = elsewhere', /^3 warning unknown-option: resources.db.host: is not read here/],
    ['db.url = ${DATABASE_URL}', /^2 notice unset-variable/],
    ['multidb.a.adapter = mysql\nmultidb.a.dbnmae = x', /^3 error unknown-option: resources.multidb.a.dbnmae/],
    ['multidb.a.url = "mysql://h/a"\nmultidb.a.port = many', /^3 error invalid-option: resources.multidb.a.port/],
  ])('%s', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));
});

test('multidb opens only the connection that is asked for', async () => {
  const { app, path } = withResources(`multidb.main.adapter = sqlite
    multidb.main.dbname = main.db
    multidb.Reports.adapter = sqlite
    multidb.Reports.params.dbname = reports.db
    multidb.Reports.default = true
    multidb.defaultMetadataCache = none`);
  const running = app();
  const reports = await running.resource('multidb.reports');
  expect([existsSync(path('application/reports.db')), existsSync(path('application/main.db'))]).toEqual([true, false]);
  const multidb = await running.resource('multidb');
  expect(multidb.getDb()).toBe(reports);
  expect(multidb.getDb('MAIN')).toBe(running.getResource('multidb.main'));
  expect([multidb.isDefault('reports'), multidb.isDefault('main')]).toEqual([true, false]);
  expect(() => multidb.getDb('mian')).toThrow('did you mean main?');
});

describe.for(['postgres', 'mysql'])('%s', (server) => {
  const sleep = (seconds: number) =>
    server === 'postgres' ? sql`select pg_sleep(${seconds})` : sql`select sleep(${seconds})`;

  test('the same script runs with only -e differing, and leaves no connection', async (context) => {
    const { url, name, run, connections } = await databaseOn(server, context);
    if (server === 'mysql') await run(`alter database ${name} character set utf8mb4`);
    const { cli, app } = project({
      'job.ts': SCRIPT,
      [INI]: `[production]
        resources.db.adapter = sqlite
        resources.db.params.dbname = ":memory:"
        [server : production]
        resources.db.adapter = ${server === 'mysql' ? 'Pdo_Mysql' : 'PDO_PGSQL'}
        resources.db.params.host = "${url.hostname}"
        resources.db.params.port = ${url.port}
        resources.db.params.username = "${url.username}"
        resources.db.params.password = "${url.password}"
        resources.db.params.charset = UTF8
        resources.db.params.driver_options.1002 = "SET NAMES utf8"
        resources.db.params.poolSize = 3
        resources.db.params.dbname = ${name}`,
    });
    expect(await cli('run', '-e', 'server', 'job.ts')).toEqual({ code: 0, stdout: PRINTED, stderr: '' });
    const running = app('server');
    const db = await running.resource('db');
    await Promise.all(Array.from({ length: 9 }, () => sleep(0.02).execute(db)));
    await expect.poll(connections).toHaveLength(3);
    expect(await running.health()).toMatchObject([{ resource: 'db', ok: true }]);
    await running.shutdown();
    await expect.poll(connections).toEqual([]);
  });

  test('a refused connection, a wrong login and an unknown database each name the host and the line', async (context) => {
    const { url, name } = await databaseOn(server, context);
    const failure = async (port: unknown, username: string, password: string, dbname: string) => {
      const lines = `db.adapter = ${server}\ndb.params.host = "${url.hostname}"\ndb.params.port = ${port}
        db.params.username = "${username}"\ndb.params.password = "${password}"\ndb.params.dbname = ${dbname}`;
      const error = await rejection(withResources(lines).app().bootstrap());
      expect(inspect(error, { depth: 9 })).not.toContain('s3cret-word');
      expect(error).toMatchObject({ resource: 'db', cause: { code: 'connection-failed' } });
      expect(error.message).toContain(`${url.hostname}:${port}`);
      return Number(/application\.ini:(\d+)/.exec(error.message)?.[1]);
    };
    expect(await failure(await freePort(), 'u', 's3cret-word', name)).toBe(3);
    expect(await failure(url.port, unique(), 's3cret-word', name)).toBe(6);
    expect(await failure(url.port, url.username, url.password, unique())).toBe(7);
  });

  test('lazy connects at the first query, and retry waits for a server that comes late', async (context) => {
    const relay = await relayTo((await databaseOn(server, context)).url);
    const lazy = await withResources(`db.url = "${relay.url}"\ndb.lazy = true`).app().resource('db');
    expect(await rejection(one(lazy))).toMatchObject({ code: 'connection-failed' });
    const patient = withResources(`db.url = "${relay.url}"\ndb.retry.attempts = 500\ndb.retry.maxDelayMs = 20`).app();
    const starting = patient.resource('db');
    await vi.waitUntil(() => patient.getStartingNames().length > 0);
    await rejection(withResources(`db.url = "${relay.url}"\ndb.retry = 1`).app().bootstrap());
    await relay.open();
    expect([await one(await starting), await one(lazy)]).toEqual([{ one: 1 }, { one: 1 }]);
  });

  test('a shutdown ends the retrying', async () => {
    const app = withResources(`db.url = "${server}://u@127.0.0.1:${await freePort()}/a"\ndb.retry = 1000`).app();
    const starting = rejection(app.bootstrap());
    await vi.waitUntil(() => app.getStartingNames().length > 0);
    await app.shutdown();
    expect(await starting).toMatchObject({ code: 'aborted' });
  });

  test('so does one that comes while the driver is being imported', async () => {
    const app = withResources(`db.url = "${server}://u@127.0.0.1:${await freePort()}/a"\ndb.retry = 1000`).app();
    const context = { ...(await app.getPluginResource('db')).getContext(), signal: AbortSignal.abort() };
    await expect(dbResource.init(context)).rejects.toThrow('destroyed');
  });

  test('it survives dropped connections: idle, busy and in a transaction', async (context) => {
    const { url, connections, dropConnections } = await databaseOn(server, context);
    const db = await withResources(`db.url = "${url}"`).app().resource('db');
    await Promise.all([1, 2, 3].map(() => sleep(0.01).execute(db)));
    await dropConnections();
    // Until the news has come, a connection that was in use a moment ago is still trusted.
    await vi.waitUntil(async () => (await connections()).length === 0);
    vi.setSystemTime(Date.now() + 10);
    context.onTestFinished(() => void vi.useRealTimers());
    expect(await one(db)).toEqual({ one: 1 });
    const busy = db.connection().execute((same) => Promise.all([sleep(20).execute(same), dropConnections()]));
    await expect(busy).rejects.toThrow();
    expect(await one(db)).toEqual({ one: 1 });
    await expect(
      db.transaction().execute((trx) => dropConnections().then(() => sleep(20).execute(trx))),
    ).rejects.toThrow();
    expect(await one(db)).toEqual({ one: 1 });
  });

  test('a server that has gone silent does not hold up the shutdown', async (context) => {
    const relay = await relayTo((await databaseOn(server, context)).url);
    await relay.open();
    const app = withResources(`db.url = "${relay.url}"`).app();
    const db = await app.resource('db');
    relay.silence();
    const query = rejection(one(db));
    await app.shutdown();
    expect(await query).toBeInstanceOf(Error);
  });

  test('demanding TLS with an authority that did not sign the server fails', async (context) => {
    const { url } = await databaseOn(server, context);
    const { app } = withResources(`db.url = "${url}"\ndb.params.ssl.ca = "-----BEGIN CERTIFICATE-----"`);
    expect((await rejection(app().bootstrap())).message).toMatch(/application\.ini:3:.*must offer TLS/s);
  });
});
