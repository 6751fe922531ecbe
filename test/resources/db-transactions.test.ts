import { sql } from 'kysely';
import { describe, expect, test, vi } from 'vitest';
import { rejection, withResources } from '../project.js';
import { databaseOn } from '../servers.js';

async function run(db, ...texts: string[]) {
  for (const text of texts) await sql.raw(text).execute(db);
}
const insert = (n: number) => `insert into t values (${n})`;

async function setUp(engine: string, context, more = '') {
  const server = engine === 'sqlite' ? undefined : await databaseOn(engine, context);
  const project = withResources(`db.url = "${server?.url ?? 'sqlite:a.db'}"\n${more}`);
  const app = project.app();
  const db = await app.resource('db');
  await run(db, 'create table t (n integer primary key)');
  const stored = async () => {
    const other = await project.app().resource('db');
    return (await other.selectFrom('t').select('n').orderBy('n').execute()).map(({ n }) => n);
  };
  return { app, db, stored, server };
}

describe.for(['sqlite', 'postgres', 'mysql'])('%s', (engine) => {
  test('a transaction that db.connection() leaves open is rolled back, and the call rejects', async (context) => {
    const { app, db, stored } = await setUp(engine, context);
    const own = new Error('own');
    const failing = (single) => run(single, 'begin').then(() => Promise.reject(own));
    expect(await rejection(db.connection().execute(failing))).toBe(own);
    await run(db, insert(1));
    const forgetting = (single) => run(single, '/* a */ BEGIN', insert(2));
    expect(await rejection(db.withoutPlugins().connection().execute(forgetting))).toMatchObject({
      code: 'uncommitted',
    });
    await run(db, insert(3));
    await rejection(db.connection().execute((single) => run(single, 'begin', insert(4), insert(4))));
    await db.connection().execute((single) => run(single, 'begin', insert(5), 'commit'));
    expect(await stored()).toEqual([1, 3, 5]);
    await app.shutdown();
  });

  test('a raw transaction spans separate calls, and one that is never committed fails the shutdown', async (context) => {
    const { app, db, stored } = await setUp(engine, context);
    await Promise.all([1, 2, 3].map(() => run(db, 'select 1')));
    await run(db, 'begin', insert(1), 'rollback', 'begin', insert(2), 'savepoint a');
    await rejection(run(db, insert(2)));
    await run(db, 'rollback to savepoint a');
    await rejection(db.transaction().execute(async () => {}));
    await Promise.all([run(db, 'select 1'), run(db, 'commit')]);
    await run(db, 'begin', insert(3));
    await expect(app.shutdown()).rejects.toThrow('rolled back');
    expect(await stored()).toEqual([2]);
  });
});

test.for(['postgres', 'mysql'])(
  '%s: a raw transaction whose connection is lost does not commit',
  async (engine, context) => {
    const { app, db, stored, server } = await setUp(engine, context);
    await run(db, 'begin', insert(1));
    await server.dropConnections();
    await vi.waitUntil(async () => (await server.connections()).length === 0, 20_000);
    await rejection(run(db, insert(2)));
    expect(await rejection(run(db, 'commit'))).toMatchObject({ code: 'connection-lost' });
    await run(db, insert(3));
    await app.shutdown();
    expect(await stored()).toEqual([3]);
  },
);

test('postgres: a raw commit after a failed statement rejects', async (context) => {
  const { db, stored } = await setUp('postgres', context);
  await run(db, 'begin', insert(1));
  await rejection(run(db, insert(1)));
  await expect(run(db, 'commit')).rejects.toThrow('aborted');
  await run(db, insert(2));
  expect(await stored()).toEqual([2]);
});

describe('mysql', () => {
  test.for([
    ['autocommit = 0', ['unsupported']],
    ['completion_type = 1', []],
  ] as const)('plain writes are committed in spite of %s', async ([setting, codes], context) => {
    const { app, db, stored } = await setUp('mysql', context, `db.params.driver_options.1002 = "set ${setting}"`);
    await db.transaction().execute((trx) => run(trx, insert(1)));
    await run(db, insert(2));
    expect([await stored(), (await app.validate()).map(({ code }) => code)]).toEqual([[1, 2], codes]);
  });

  test('a statement that turns autocommit off is like a raw begin', async (context) => {
    const { app, db, stored } = await setUp('mysql', context);
    await db.connection().execute((single) => run(single, 'set autocommit = 0', insert(1), 'commit'));
    await run(db, insert(2), 'set autocommit = 0', insert(3), 'commit', insert(4));
    await expect(app.shutdown()).rejects.toThrow('rolled back');
    expect(await stored()).toEqual([1, 2, 3]);
  });
});
