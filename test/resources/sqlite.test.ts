import { existsSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { CompiledQuery, Migrator, sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rejection, spawnCli, withResources } from '../project.js';

const run = (db, text: string, ...values: unknown[]) => db.executeQuery(CompiledQuery.raw(text, values));
const rows = async (db, text: string, ...values: unknown[]) => (await run(db, text, ...values)).rows;
const stored = async (db) => (await rows(db, 'select x from t order by x')).map(({ x }) => x);
const memory = () => withResources('db.url = "sqlite::memory:"').app().resource('db');

/** A file with the table `t`, and two applications that have it open. */
async function shared(journal = 'delete', files = {}) {
  const made = withResources('db.url = "sqlite:a.db"', files);
  const app = made.app();
  const db = await app.resource('db');
  await run(db, `pragma journal_mode = ${journal}`);
  await run(db, 'create table t (x unique)');
  return { ...made, first: app, db, other: await made.app().resource('db') };
}

/** Fails unless `promise` is still open after timers have had several turns. */
async function expectWaiting(promise: Promise<unknown>) {
  expect(await Promise.race([promise, setTimeout(40, 'waiting')])).toBe('waiting');
}

describe('values', () => {
  test.each([
    [2 ** 40, 'integer', 2 ** 40],
    [2 ** 53, 'real', 2 ** 53],
    [2n ** 63n - 1n, 'integer', '9223372036854775807'],
    [2n ** 63n, 'text', '9223372036854775808'],
    [1e-20, 'real', 1e-20],
    [5e-324, 'real', 5e-324],
    [Number.NaN, 'null', null],
    [undefined, 'null', null],
    [false, 'integer', 0],
    [new Uint8Array(0), 'blob', Buffer.alloc(0)],
    [new Uint8Array([1, 2, 3]).subarray(1), 'blob', Buffer.from([2, 3])],
    ['a\0"b\\🥾\ud800', 'text', 'a\0"b\\🥾\ufffd'],
    ['\ud800', 'text', '\ufffd'],
  ])('%o is stored as %s', async (value, type, x) => {
    const db = await memory();
    await run(db, 'create table t (x)');
    expect(await rows(db, 'insert into t values (?) returning x, typeof(x) type', value)).toStrictEqual([{ x, type }]);
    expect(await rows(db, 'select *, typeof(x) as type from t')).toStrictEqual([{ x, type }]);
  });

  test('text that is not UTF-8 comes with U+FFFD', async () => {
    const found = await rows(await memory(), "select cast(x'61ff' as text) a, cast(x'ff0062' as text) b");
    expect(found).toEqual([{ a: 'a\ufffd', b: '\ufffd\0b' }]);
  });

  test('parameters take their values by position, also named ones', async () => {
    expect(await rows(await memory(), "select :a, ?3, @b, :a again, '?' b -- ?", 1, 2, 3, 4)).toEqual([
      { ':a': 1, '?3': 3, '@b': 4, again: 1, b: '?' },
    ]);
  });

  test('columns keep their names, and rows their order', async () => {
    const db = await memory();
    const [row] = await rows(db, 'select 1 a, 2 a, 1 +  2, 4 __proto__');
    expect(JSON.stringify(row)).toBe('{"a":2,"1 +  2":3,"__proto__":4}');
    expect(await rows(db, 'select 1 x union all select 3 union all select 2 order by x desc')).toEqual(
      [3, 2, 1].map((x) => ({ x })),
    );
    await run(db, 'create table t (x, "y""z")');
    expect(await rows(db, `insert into t values (1, 2) returning max(x, 5) as 'a,b', *, t.x, x+1`)).toEqual([
      { 'a,b': 5, x: 1, 'y"z': 2, 'x+1': 2 },
    ]);
  });

  test('a * follows a table that another connection changes', async () => {
    const { db, other } = await shared();
    const both = async () => [
      await rows(db, 'insert into t default values returning *'),
      await rows(db, 'select * from t limit 1'),
    ];
    await both();
    await run(other, 'alter table t rename x to y');
    expect(await both()).toEqual([[{ y: null }], [{ y: null }]]);
    await run(other, 'alter table t add z default 1');
    expect(await both()).toEqual([[{ y: null, z: 1 }], [{ y: null, z: 1 }]]);
  });

  test('only a write has affected rows', async () => {
    const db = await memory();
    await run(db, 'create table t (x)');
    expect(await run(db, 'insert into t values (1), (2)')).toEqual({ insertId: 2n, numAffectedRows: 2n, rows: [] });
    expect((await run(db, 'create table u (x)')).numAffectedRows).toBe(0n);
  });

  test.each(['', 'returning *'])("errors have SQLite's codes: insert %s", async (returning) => {
    const db = await memory();
    await run(db, 'create table t (id integer primary key, a unique, b not null check (b), p references t)');
    await run(db, 'insert into t values (1, 1, 1, 1)');
    const codes = {
      '1,2,1,1': 'PRIMARYKEY',
      '2,1,1,1': 'UNIQUE',
      '2,2,null,1': 'NOTNULL',
      '2,2,0,1': 'CHECK',
      '2,2,1,9': 'FOREIGNKEY',
    };
    for (const [values, code] of Object.entries(codes)) {
      const error = await rejection(run(db, `insert into t values (${values}) ${returning}`));
      expect(error).toMatchObject({ name: 'SqliteError', code: `SQLITE_CONSTRAINT_${code}` });
    }
    expect(await rejection(run(db, 'select "text"'))).toMatchObject({ code: 'SQLITE_ERROR', rawCode: 1 });
  });

  test('full-text search, JSON, regexp, migrations, savepoints and streams work', async () => {
    const db = await memory();
    const up = (to) => run(to, 'create virtual table t using fts5(x)');
    await new Migrator({ db, provider: { getMigrations: async () => ({ a: { up } }) } }).migrateToLatest();
    const trx = await db.startTransaction().execute();
    await run(trx, `insert into t values ('["old boots"]')`);
    const point = await trx.savepoint('a').execute();
    await run(point, "insert into t values ('lost')");
    await point.rollbackToSavepoint('a').execute();
    await trx.commit().execute();
    expect(await rows(db, "select x ->> 0 a, x regexp 'bo+ts' b, length(uuid()) c from t('boots')")).toEqual([
      { a: 'old boots', b: 1, c: 36 },
    ]);
    const streamed = [];
    for await (const row of db.selectFrom('t').selectAll().stream()) streamed.push(row);
    expect(streamed).toEqual([{ x: '["old boots"]' }]);
  });
});

describe('one statement a query', () => {
  test.each([
    'create table a(x); create table b(x);',
    'create table a(x) /* ; */; -- c\n select 1',
    'create trigger a after insert on t begin select 1; end; create table b(x)',
    'create table a(x)\0 strict',
    '; -- nothing',
  ])('%j is refused whole', async (text) => {
    const db = await memory();
    await run(db, 'create table t (x)');
    expect(await rejection(run(db, text))).toMatchObject({ code: 'invalid-query' });
    expect(await rows(db, 'select name from sqlite_schema')).toEqual([{ name: 't' }]);
  });

  test.each([
    `; create table a("x;", [y;], \`z;\` default 'it''s;') ;; -- ; select 1\n /* ; select`,
    'CREATE TRIGGER a after insert on t begin select case when 1 then 2 end; select 3; END;',
  ])('%j runs', async (text) => {
    const db = await memory();
    await run(db, 'create table t (x)');
    await run(db, text);
    expect(await rows(db, 'select name from sqlite_schema')).toEqual([{ name: 't' }, { name: 'a' }]);
  });
});

describe.each(['delete', 'wal'])('with the journal mode %s', (journal) => {
  const addNext = async (trx) => run(trx, 'insert into t values (?)', (await stored(trx)).length + 1);

  test('a transaction waits for another process, and later writes are in the file', async () => {
    const { root, db, first, other } = await shared(journal, {
      'hold.mjs': `export default async ({ app }) => (await app.resource('db')).transaction().execute(async (trx) => {
        await trx.insertInto('t').values({ x: 1 }).execute();
        console.log('held');
        await new Promise((resolve) => process.stdin.on('end', resolve).resume());
      });`,
    });
    const holder = spawnCli(['run', 'hold.mjs'], root);
    onTestFinished(() => void holder.child.kill('SIGKILL'));
    await holder.prints('held');
    const writing = db.transaction().execute(addNext);
    await expectWaiting(writing);
    holder.child.stdin.end();
    await writing;
    await run(db, 'insert into t values (3)');
    await first.shutdown();
    expect(await holder.done).toMatchObject({ code: 0, stderr: '' });
    expect(await stored(other)).toEqual([1, 2, 3]);
    expect(await rows(other, 'pragma journal_mode')).toEqual([{ journal_mode: journal }]);
    expect(await rows(other, 'pragma synchronous')).toEqual([{ synchronous: 2 }]);
  });

  test('transactions in one process take turns, also raw ones', async () => {
    const { db, other } = await shared(journal);
    const slowly = async (trx) => {
      const next = (await stored(trx)).length + 1;
      await setImmediate();
      await run(trx, 'insert into t values (?)', next);
    };
    const raw = async (connection) => {
      await run(connection, 'BEGIN;');
      await slowly(connection);
      await run(connection, 'commit');
    };
    await Promise.all(
      [db, other].flatMap((each) => [each.connection().execute(raw), each.transaction().execute(slowly)]),
    );
    expect(await stored(db)).toEqual([1, 2, 3, 4]);
  });

  test('a writer that never rests lets another in', async () => {
    const { db, other } = await shared(journal);
    let isDone = false;
    const busy = (async () => {
      while (!isDone) await other.transaction().execute(() => setTimeout(20));
    })();
    await setTimeout(5);
    await run(db, 'insert into t values (1)').finally(() => (isDone = true));
    await busy;
    expect(await stored(other)).toEqual([1]);
  });

  test('a read-only transaction, and a start, do not wait for a writer', async () => {
    const { db, other, app } = await shared(journal);
    await other.transaction().execute(async (trx) => {
      await addNext(trx);
      expect(await db.transaction().setAccessMode('read only').execute(stored)).toEqual([]);
    });
    await run(other, 'begin exclusive');
    const reading = stored(await app().resource('db'));
    await run(other, 'commit');
    expect(await reading).toEqual([1]);
  });

  test('after a wait that timed out, writes reach the file', async () => {
    const { db, other } = await shared(journal);
    await run(db, 'pragma busy_timeout = 20');
    expect(await rows(db, 'pragma busy_timeout')).toEqual([{ timeout: 20 }]);
    await other.transaction().execute(async () => {
      expect((await rejection(db.transaction().execute(addNext))).code).toBe('SQLITE_BUSY');
      expect((await rejection(run(db, 'insert into t values (8) returning x'))).code).toBe('SQLITE_BUSY');
    });
    await addNext(db);
    expect(await stored(other)).toEqual([1]);
  });

  test('a shutdown ends a wait', async () => {
    const { db, other, first } = await shared(journal);
    await other.transaction().execute(async () => {
      const waiting = Promise.all([
        rejection(run(db, 'insert into t values (1)')),
        rejection(db.transaction().execute(addNext)),
      ]);
      await expectWaiting(waiting);
      await first.shutdown();
      expect(await waiting).toMatchObject([{ code: 'aborted' }, { code: 'aborted' }]);
    });
    expect(await stored(other)).toEqual([]);
  });

  test.skipIf(!existsSync('/proc/self/fd'))('the shutdown closes the file', async () => {
    const { db, other, first, path } = await shared(journal);
    const isOfFile = (fd: string) => existsSync(fd) && readlinkSync(fd).startsWith(path('application/a.db'));
    const open = () => readdirSync('/proc/self/fd').filter((fd) => isOfFile(`/proc/self/fd/${fd}`));
    await db.transaction().execute(addNext);
    const kept = await rejection(run(db, 'insert into t values (1)'));
    expect(open()).not.toEqual([]);
    await other.destroy();
    await first.shutdown();
    expect([open(), existsSync(path('application/a.db-wal')), kept.code]).toEqual([
      [],
      false,
      'SQLITE_CONSTRAINT_UNIQUE',
    ]);
  });
});

describe('failures', () => {
  test('a commit waits for a reader, and one that gives up has written nothing', async () => {
    const { db, other } = await shared();
    const reader = await other.startTransaction().setAccessMode('read only').execute();
    await stored(reader);
    await run(db, 'pragma busy_timeout = 20');
    const insert = (to, x: number) => rows(to, 'insert into t values (?) returning x', x);
    expect((await rejection(insert(db, 1))).code).toBe('SQLITE_BUSY');
    expect((await rejection(db.transaction().execute((trx) => insert(trx, 2)))).code).toBe('SQLITE_BUSY');
    await run(db, 'pragma busy_timeout = 60000');
    const writing = insert(db, 3);
    await expectWaiting(writing);
    await reader.commit().execute();
    expect([await writing, await stored(other)]).toEqual([[{ x: 3 }], [3]]);
  });

  test('a deferred transaction that has read fails at once rather than hold the writer up', async () => {
    const { db, other } = await shared();
    await run(db, 'pragma busy_timeout = 600000');
    await run(db, 'begin deferred');
    await stored(db);
    await run(other, 'begin');
    expect((await rejection(run(db, 'insert into t values (1)'))).code).toBe('SQLITE_BUSY');
  });

  test('a commit that a deferred constraint refuses ends the transaction', async () => {
    const { db, other } = await shared();
    await run(db, 'create table c (x references t (x) deferrable initially deferred)');
    const orphan = (to) => run(to, 'insert into c values (9) returning x');
    const refused = { code: 'SQLITE_CONSTRAINT_FOREIGNKEY' };
    expect(await rejection(orphan(db))).toMatchObject(refused);
    expect(await rejection(db.transaction().execute(orphan))).toMatchObject(refused);
    const trx = await db.startTransaction().execute();
    await orphan(trx);
    expect(await rejection(trx.commit().execute())).toMatchObject(refused);
    await trx.rollback().execute();
    await run(db, 'begin');
    await orphan(db);
    expect(await rejection(run(db, 'commit'))).toMatchObject(refused);
    await run(db, 'insert into t values (1)');
    expect([await stored(other), await rows(other, 'select * from c')]).toEqual([[1], []]);
  });

  test.each([
    ['insert or rollback into t values (1)', 'SQLITE_CONSTRAINT_UNIQUE'],
    ['insert into t values (zeroblob(1000000))', 'SQLITE_FULL'],
  ])('a transaction cannot go on once %s has rolled it back', async (text, code) => {
    const { db, other } = await shared();
    await run(db, 'pragma max_page_count = 20');
    const work = async (trx) => {
      await run(trx, 'insert into t values (1)');
      expect((await rejection(run(trx, text))).code).toBe(code);
      await run(trx, 'insert into t values (2)');
    };
    await expect(db.transaction().execute(work)).rejects.toThrow('aborted');
    await db.connection().execute(async (connection) => {
      await run(connection, 'begin');
      await expect(work(connection)).rejects.toThrow('aborted');
      await run(connection, 'rollback');
      await run(connection, 'insert into t values (3)');
    });
    expect(await stored(other)).toEqual([3]);
  });

  test('a transaction that db.connection() leaves open takes no later write with it', async () => {
    const { db, other } = await shared();
    const failing = async (connection) => {
      await run(connection, 'begin');
      await run(connection, 'insert into t values (1), (1)');
    };
    await expect(db.connection().execute(failing)).rejects.toThrow('UNIQUE');
    await run(db, 'insert into t values (2)');
    expect(await stored(other)).toEqual([2]);
  });
});

describe('the shutdown', () => {
  test('rolls an open transaction back and tells its owner, and runs the queries behind it', async () => {
    const { db, other, first } = await shared();
    let queued: Promise<unknown> | undefined;
    const transaction = db.transaction().execute(async (trx) => {
      await run(trx, 'insert into t values (1)');
      queued = Promise.all([2, 3].map((x) => run(db, 'insert into t values (?)', x)));
      await first.shutdown();
    });
    await expect(transaction).rejects.toThrow('rolled back');
    await queued;
    expect(await stored(other)).toEqual([2, 3]);
  });

  test('fails if writes after a raw begin were never committed', async () => {
    const { db, other, first } = await shared();
    await run(db, 'begin');
    await run(db, 'insert into t values (1)');
    await expect(first.shutdown()).rejects.toThrow('rolled back');
    await run(other, 'insert into t values (2)');
    expect(await stored(other)).toEqual([2]);
  });
});

test('a loop of awaited queries lets a timer through, also in a transaction', async () => {
  const db = await memory();
  const untilTimer = async (to) => {
    let hasFired = false;
    void setTimeout(30).then(() => (hasFired = true));
    for (let tries = 0; !hasFired && tries < 500_000; tries++) await sql`select 1`.execute(to);
    return hasFired;
  };
  expect([await untilTimer(db), await db.transaction().execute(untilTimer)]).toEqual([true, true]);
});

test('the mode is honoured', async () => {
  const { db, path } = await shared();
  const open = (file: string, mode: string) =>
    withResources(`db.url = "file:${file}?mode=${mode}"`).app().resource('db');
  await run(db, 'insert into t values (1)');
  const file = path('application/a.db');
  const before = readFileSync(file);
  const readOnly = await open(file, 'ro');
  expect(await readOnly.transaction().execute(stored)).toEqual([1]);
  expect((await rejection(run(readOnly, 'delete from t'))).code).toBe('SQLITE_READONLY');
  await run(await open(file, 'memory'), 'create table t (x)');
  expect(readFileSync(file)).toEqual(before);
  expect(await stored(await open(file, 'rw'))).toEqual([1]);
  await expect(open(path('new/b.db'), 'rw')).rejects.toThrow('mode=rw creates none');
  expect(existsSync(path('new'))).toBe(false);
});
