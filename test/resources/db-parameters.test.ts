import { existsSync, readdirSync, renameSync } from 'node:fs';
import { createApplication } from 'bootwright';
import { sql } from 'kysely';
import { afterEach, describe, expect, type TestContext, test, vi } from 'vitest';
import { targetOf } from '../../src/resources/db/target.js';
import { faultsOf, rejection, withResources } from '../project.js';
import { databaseOn } from '../servers.js';

afterEach(() => void vi.unstubAllEnvs());

const one = async (db, query) => (await query.execute(db)).rows[0];

async function open(server: string, context: TestContext, query = '', params = '') {
  const database = await databaseOn(server, context);
  const lines = `db.url = "${database.url}?${query}"\n${params.replace(/^(?=.)/gm, 'db.params.')}`;
  return { ...database, db: await withResources(lines).app().resource('db') };
}

describe('diagnostics', () => {
  const PG = 'db.url = "postgres://h/a';
  const MY = 'db.url = "mysql://h/a';
  test.each([
    [`${PG}?colour=red"`, /^2 warning unknown-option: resources.db.url: the parameter colour is not known$/],
    [`${PG}?password=hun&ter22"`, /^2 warning unknown-option: resources.db.url: a parameter is not known$/],
    [`${PG}?password=hun#ter22"`, /^2 warning unknown-option: resources.db.url: a parameter is not known$/],
    [`${PG}?sslmod=require"`, /^2 error unknown-option: .*sslmod is not known, and may ask for encryption/],
    [`${PG}?sslmode=require&sslfoo=1"`, /^2 warning unknown-option/],
    [`${PG}"\ndb.params.forceTls = on`, /^3 error unknown-option/],
    [`${PG}"\ndb.params.forceTls = off`, /^3 warning unknown-option/],
    [`${PG}"\ndb.params.accesslog = on`, /^3 warning unknown-option/],
    [`${PG}"\ndb.params.sssl = on`, /^3 error unknown-option/],
    [`${MY}?sqlmode=STRICT_ALL_TABLES"`, /^2 warning unknown-option/],
    [`${PG}?sslmode=disable&sslrootcert=none.pem"`, /^2 notice no-effect: .*sslrootcert has no effect: TLS is off/],
    [`${PG}?sslmode=requre"`, /^2 warning invalid-option: .*taken as verify-full/],
    [`${PG}?sslmode=disable"\ndb.params.ssl = on`, /^2 warning invalid-option: .*sslmode is overruled by params.ssl/],
    [`${PG}?gssencmode=require"`, /^2 error unsupported/],
    [`${PG}?ssl_min_protocol_version=TLSv9"`, /^2 error invalid-option/],
    [`${PG}?sslmode=require&sslkey=-----BEGIN"`, /^2 warning invalid-option: .*key without its cert/],
    [`${PG}?sslrootcert=none.pem"`, /^2 error missing-path/],
    [`${PG}?target_session_attrs=read-write"`, /^2 warning unsupported/],
    [`${PG}?connect_timeout=soon"`, /^2 warning invalid-option/],
    [`${PG}?keepalives=0"`, /^2 notice no-effect/],
    [`${PG}?dbname=b"`, /^2 warning invalid-option: .*names two databases/],
    [`${PG}"\ndb.params.host = other`, /^3 notice no-effect: .*the url gives the whole address/],
    [`${PG}?max=2"\ndb.params.poolSize = 3`, /^3 notice no-effect: .*the parameter max is used in its place/],
    [`${PG}"\ndb.params.user = me`, /^3 warning unknown-option: resources.db.params.user/],
    [`${PG}"\ndb.params.hostname = h`, /^3 warning unknown-option: resources.db.params.hostname/],
    [`${MY}?sslaccept=strct"`, /^2 error invalid-option/],
    [`${MY}?trustCertificateKeyStoreUrl=file:a.jks"`, /^2 error unsupported/],
    [`${MY}?timezone=Europe/Berlin"`, /^2 warning invalid-option/],
    [`${MY}"\ndb.params.driver_options.1012 = ca.pem`, /^3 error unsupported: resources.db.params.driver_options.1012/],
    [`${MY}"\ndb.params.driver_options.1009 = none.pem`, /^3 error missing-path: .*driver_options.1009/],
    [`${MY}"\ndb.params.driver_options.1000 = on`, /^3 notice no-effect/],
    [`${MY}"\ndb.params.driver_options.4711 = on`, /^3 warning unknown-option/],
    [`${MY}"\ndb.params.options.caseFolding = 1`, /^3 notice no-effect/],
    [`${MY}"\ndb.SSLMODE = verify-fool`, /^3 warning invalid-option: resources.db.SSLMODE/],
    ['multidb.a.url = "mysql://h/a"\nmultidb.a.SSL_CA = none.pem', /^3 error missing-path: resources.multidb.a.SSL_CA/],
    ['multidb.a.url = "mysql://h/a"\nmultidb.a.dateStrings = on', /^3 warning unsupported/],
    ['multidb.a.url = "mysql://h/a"\nmultidb.a.defualt = on', /^3 warning unknown-option: .*did you mean default/],
    [`${MY}"\ndb.params.driver_options = "SET NAMES utf8"`, /^3 warning invalid-option/],
    ['db.url = "file:a.db?mode=rx"', /^2 warning invalid-option/],
    ['db.url = "file:a.db?immutable=1"', /^2 warning unsupported/],
    ['db.url = "file:a.db?key=hunter22"', /^2 error unsupported: .*the parameter key is not supported$/],
    ['db.url = "file:a.db"\ndb.params.ssl = on', /^3 notice no-effect/],
  ])('%s', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));

  test.each([
    `${PG}?sslmode=require&channel_binding=require&application_name=shop&connect_timeout=5&options=-c%20a.b%3D1"`,
    `${PG}"\ndb.params.connectTimeout = 5\ndb.params.ssl.minVersion = TLSv1.3\ndb.params.sslmode =`,
    'db.url = "jdbc:mysql://h/a?useSSL=false&serverTimezone=UTC&characterEncoding=UTF-8"',
    'db.url = "postgres://h?dbname=a"',
    `${MY}"\ndb.params.connect_timeout = 5`,
    'multidb.a.adapter = mysql\nmultidb.a.dbname = a\nmultidb.a.SSL-Mode = REQUIRED\nmultidb.a.default = on',
  ])('%s is honoured', async (lines) => expect(await faultsOf(lines)).toEqual([]));

  test('a variable that asks for what cannot be had is an error', async () => {
    vi.stubEnv('PGGSSENCMODE', 'require');
    expect(await faultsOf(`${PG}"`)).toEqual([expect.stringMatching(/error unsupported: .*the variable PGGSSENCMODE/)]);
  });

  const DOCUMENTED = {
    postgres: `host hostaddr port dbname user password passfile require_auth channel_binding connect_timeout client_encoding
      options application_name fallback_application_name keepalives keepalives_idle keepalives_interval keepalives_count
      tcp_user_timeout replication gssencmode sslmode requiressl sslnegotiation sslcompression sslcert sslkey sslpassword
      sslcertmode sslrootcert sslcrl sslcrldir sslsni requirepeer ssl_min_protocol_version ssl_max_protocol_version
      krbsrvname gsslib gssdelegation service target_session_attrs load_balance_hosts statement_timeout query_timeout
      lock_timeout idle_in_transaction_session_timeout connectionTimeoutMillis keepAlive schema pool_timeout pgbouncer`,
    mysql: `socketPath localAddress charset timezone connectTimeout stringifyObjects insecureAuth typeCast queryFormat
      supportBigNumbers bigNumberStrings dateStrings debug trace multipleStatements flags ssl compress decimalNumbers
      namedPlaceholders nestTables rowsAsArray connectionLimit maxIdle idleTimeout queueLimit waitForConnections jsonStrings
      enableKeepAlive connectAttributes database sslidentity socket_timeout serverPublicKey`,
  };
  test.each(Object.entries(DOCUMENTED))(
    'what the drivers of %s document is known in any case',
    async (engine, names) => {
      const query = names.toUpperCase().replace(/\s+|$/g, '=1&');
      const faults = await faultsOf(`db.url = "${engine}://h/a?${query}"`);
      expect(faults.filter((fault) => fault.includes('unknown-option'))).toEqual([]);
      expect(faults.length).toBeGreaterThan(10);
    },
  );
});

describe('the URL of a SQLite file', () => {
  const write = async (app) => {
    await sql`create table t as select 7 as n`.execute(await app.resource('db'));
    await app.shutdown();
  };

  test.each([
    ['file:a.db?mode=rwc', ['a.db']],
    ['sqlite://my%20a%3F.db?cache=shared', ['my a?.db']],
    ['sqlite:100%.db', ['100%.db']],
    ['file::memory:?cache=shared', []],
    ['file:a.db?mode=memory', []],
  ])('%s', async (url, files) => {
    const { app, path } = withResources(`db.url = "${url}"`);
    await write(app());
    expect(readdirSync(path('application')).filter((name) => name !== 'configs')).toEqual(files);
  });

  test('data in a file that has the query in its name stays in use, with a warning, until it is renamed', async () => {
    const { app, path } = withResources('db.url = "file:a.db?mode=rwc"');
    const old = path('application/a.db?mode=rwc');
    await write(createApplication('test', { resources: { db: { adapter: 'sqlite', params: { dbname: old } } } }));
    const running = app();
    expect(await one(await running.resource('db'), sql`select n from t`)).toEqual({ n: 7 });
    await running.shutdown();
    expect(existsSync(path('application/a.db'))).toBe(false);
    expect(await app().validate()).toMatchObject([
      { line: 2, severity: 'warning', hint: expect.stringContaining('rename') },
    ]);
    renameSync(old, path('application/a.db'));
    expect(await app().validate()).toEqual([]);
    expect(await one(await app().resource('db'), sql`select n from t`)).toEqual({ n: 7 });
  });
});

describe('postgres', () => {
  test.for([
    ['options=-c%20search_path%3Dtenant', '', 'search_path', 'tenant'],
    ['', 'Options = "-c search_path=tenant"', 'search_path', 'tenant'],
    ['schema=My%20Shop', '', 'search_path', '"My Shop"'],
    ['currentSchema=a,b&options=-c+work_mem%3D5MB', '', 'work_mem', '5MB'],
    ['ApplicationName=shop', '', 'application_name', 'shop'],
    ['statement_timeout=90000', '', 'statement_timeout', '90s'],
    ['', 'lock_timeout = 2min', 'lock_timeout', '2min'],
  ])('?%s with %j sets %s', async ([query, params, name, value], context) => {
    const { db } = await open('postgres', context, query, params);
    expect(await one(db, sql`select current_setting(${name}) as value`)).toEqual({ value });
  });

  test('PGOPTIONS holds beside a setting, and a wrong setting is blamed on its line', async (context) => {
    vi.stubEnv('PGOPTIONS', '-c work_mem=5MB');
    const { db } = await open('postgres', context, 'schema=a');
    expect(await one(db, sql`show work_mem`)).toEqual({ work_mem: '5MB' });
    const failure = await rejection(open('postgres', context, '', 'options = "-c wrok_mem=1"'));
    expect(failure.message).toMatch(/wrok_mem.*application\.ini:3:/s);
  });

  test('arrays are typed as their elements are', async (context) => {
    const { db } = await open('postgres', context);
    const query = sql`select '{{1,null},{0,9007199254740993}}'::int8[] a, '{2026-01-02,null}'::date[] b, '{0.10}'::numeric[] c`;
    expect(await one(db, query)).toEqual({
      a: [
        [1, null],
        [0, '9007199254740993'],
      ],
      b: ['2026-01-02', null],
      c: ['0.10'],
    });
  });

  test('a stream fetches no more than is read, and survives errors and early ends', async (context) => {
    const { db } = await open('postgres', context, '', 'poolSize = 1');
    const read = async (from, query, most = Infinity) => {
      const rows: unknown[] = [];
      for await (const { n } of from.selectFrom(sql`(${query})`.as('t')).selectAll().stream(3))
        if (rows.push(n) >= most) break;
      return rows;
    };
    const failing = sql`select 100 / (20 - generate_series(1, ${30}::int8)) as n`;
    expect(await read(db, sql`select generate_series(1, ${7}::int8) as n`)).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(await read(db, sql`select 1 as n where false`)).toEqual([]);
    expect(await read(db, failing, 2)).toEqual([5, 5]);
    await expect(read(db, failing)).rejects.toThrow('division by zero');
    await expect(read(db, sql`selct`)).rejects.toThrow('syntax');
    await db.transaction().execute(async (trx) => {
      expect(await read(trx, failing, 1)).toEqual([5]);
      await sql`create table t (n int unique deferrable initially deferred)`.execute(trx);
    });
    const insert = async (...values: number[]) => {
      for await (const _ of db
        .insertInto('t')
        .values(values.map((n) => ({ n })))
        .returningAll()
        .stream())
        break;
    };
    await insert(1, 2, 3);
    await expect(insert(4, 4)).rejects.toThrow('duplicate');
    expect(await one(db, sql`select count(*) from t`)).toEqual({ count: 3 });
  });
});

describe('mysql', () => {
  test.for([
    ['timezone=Z', '12:00'],
    ['timezone=+02:00', '14:00'],
    ['serverTimezone=UTC', '12:00'],
    ['', '07:00'],
  ])('?%s writes noon in UTC as %s, in New York', async ([query, time], context) => {
    vi.stubEnv('TZ', 'America/New_York');
    const { db } = await open('mysql', context, query);
    const noon = new Date('2026-01-02T12:00:00Z');
    const row = await one(db, sql`select date_format(${noon}, '%H:%i') time, cast(${noon} as datetime) back`);
    expect(row).toEqual({ time, back: noon });
  });

  test.for([
    "SET NAMES 'utf8' COLLATE 'utf8_unicode_ci'",
    'set names UTF8 collate utf8_unicode_ci;',
    "SET @kept = 'utf8', NAMES utf8 COLLATE utf8_unicode_ci",
  ])('the init command %s keeps four-byte characters', async (command, context) => {
    const { db } = await open('mysql', context, '', `driver_options.1002 = "${command}"`);
    const row = await one(
      db,
      sql`select @@collation_connection c, char_length(${'🥾'}) n, coalesce(@kept, 'utf8') = 'utf8' kept`,
    );
    expect(row).toEqual({ c: 'utf8mb4_unicode_ci', n: 1, kept: 1 });
  });

  test('an init command that fails is blamed on its line, and costs no place in the pool', async (context) => {
    const { url, name, run, connections } = await databaseOn('mysql', context);
    const lines = `db.url = "${url}"\ndb.params.driver_options.1002 = "select * from late"\ndb.params.poolSize = 1\ndb.lazy = on`;
    const db = await withResources(lines).app().resource('db');
    for (const error of await Promise.all([1, 2, 3].map(() => rejection(one(db, sql`select 1`)))))
      expect(error.message).toMatch(/the init command failed.*application\.ini:3:/s);
    await expect.poll(connections).toEqual([]);
    await run(`create table ${name}.late (n int)`);
    expect(await one(db, sql`select 1 as n`)).toEqual({ n: 1 });
  });

  test('a value that has no text of its own is refused', async (context) => {
    const { db } = await open('mysql', context, '', 'poolSize = 1');
    for (const value of [{ a: 1 }, [{ a: 1 }], new Map(), Object.create(null), new Date(Number.NaN), Symbol('a')])
      expect(await rejection(one(db, sql`select ${value}`))).toMatchObject({ code: 'invalid-value' });
    await expect(db.selectNoFrom(sql`${{}}`.as('a')).stream().next()).rejects.toThrow('cannot store');
    const row = await one(
      db,
      sql`select 2 in (${[1, 2]}) a, ${new URL('file:///a')} b, hex(${new Uint8Array([255])}) c`,
    );
    expect(row).toEqual({ a: 1, b: 'file:///a', c: 'FF' });
  });
});

describe.for(['postgres', 'mysql'])('%s', (server) => {
  test('the query may give the port and the database', async (context) => {
    const { url, name } = await databaseOn(server, context);
    const moved = new URL(url);
    Object.assign(moved, { port: '', pathname: '', search: `PORT=${url.port}&database=${name}` });
    const app = withResources(`db.url = "${moved}"`).app();

    // The keys of locks are made of it.
    expect(targetOf({ url: moved.href }, false)).toMatchObject({ dbname: '', port: Number(url.port) });
    const current = sql.raw(`select ${server === 'mysql' ? 'database' : 'current_database'}() as name`);
    expect(await one(await app.resource('db'), current)).toEqual({ name });
  });

  test('a stream whose connection is dropped fails', async (context) => {
    const { db, dropConnections } = await open(server, context);
    const digits = sql.raw(`(${Array.from({ length: 100 }, (_, n) => `select ${n} as n`).join(' union all ')})`);
    const many = sql`(select repeat('x', 999) as n from ${digits} a, ${digits} b, ${digits} c)`.as('t');
    const rows = db.selectFrom(many).selectAll().stream();
    await rows.next();
    await dropConnections();
    await expect(async () => {
      for await (const _ of rows);
    }).rejects.toThrow();
    expect(await one(db, sql`select 1 as n`)).toEqual({ n: 1 });
  });
});
