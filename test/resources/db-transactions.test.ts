import { setTimeout } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { ENGINES, insert, run, withTable } from '../database.js';
import { rejection } from '../project.js';

describe.for(ENGINES)('%s', (engine) => {
  test('a transaction that db.connection() leaves open is rolled back, and the call rejects', async (context) => {
    const { app, db, stored } = await withTable(engine, context);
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
    const { app, db, stored } = await withTable(engine, context);
    await Promise.all([1, 2, 3].map(() => run(db, 'select 1')));
    await run(db, 'begin', insert(1), 'rollback', 'begin', insert(2), 'savepoint a');
    await rejection(run(db, insert(2)));
    await run(db, 'rollback to savepoint a');
    await rejection(db.transaction().execute(async () => {}));
    await Promise.all([run(db, 'select 1'), run(db, 'commit')]);
    await run(db, 'begin', insert(3));
    expect((await rejection(app.shutdown())).errors).toMatchObject([{ cause: { code: 'uncommitted' } }]);
    expect(await stored()).toEqual([2]);
  });

  test('a startTransaction that is never committed makes run exit 1', async (context) => {
    const script = (begin: string, end: string) => `export default async ({ app }) => {
      const trx = await (await app.resource('db')).${begin}.execute();
      await trx.insertInto('t').values({ n: 1 }).execute();
      ${end};
    };`;
    const { project, stored } = await withTable(engine, context, '', {
      'forgets.mjs': script("withoutPlugins().startTransaction().setAccessMode('read write')", 'await trx.commit()'),
      'commits.mjs': script('startTransaction()', 'await trx.commit().execute()'),
    });
    const stderr = expect.stringMatching(/never committed.*commit\(\)\.execute\(\)/s);
    expect([await project.cli('run', 'forgets.mjs'), await stored()]).toMatchObject([{ code: 1, stderr }, []]);
    expect([await project.cli('run', 'commits.mjs'), await stored()]).toMatchObject([{ code: 0, stderr: '' }, [1]]);
  });

  test('a process that exits within a transaction, or before a query, says so', async (context) => {
    const script = `export default async ({ app, args: [how] }) => {
      const db = await app.resource('db');
      if (how === 'early') process.exit(0, db.insertInto('t').values({ n: 2 }).execute());
      if (how === 'raw') await db.executeQuery({ sql: 'begin', parameters: [] });
      const trx = how === 'raw' ? db : await db.startTransaction().execute();
      await trx.insertInto('t').values({ n: 1 }).execute();
      if (how === 'commit') await trx.commit().execute();
      process.exit(0);
    };`;
    const { project, stored } = await withTable(engine, context, '', { 'job.mjs': script });
    for (const how of ['raw', 'forget', 'early'])
      expect((await project.cli('run', 'job.mjs', how)).stderr).toMatch(/^warning\[uncommitted\]: db: /);
    expect([(await project.cli('run', 'job.mjs', 'commit')).stderr, await stored()]).toEqual(['', [1]]);
  });

  test('one that has only read loses nothing, and a callback that is cut off is warned of', async (context) => {
    const { app, db, project, stored } = await withTable(engine, context);
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    context.onTestFinished(() => warn.mockRestore());
    const second = project.app();
    const other = await second.resource('db');
    await run(await other.startTransaction().setAccessMode('read only').execute(), 'select n from t');
    await new Promise((written) => {
      void db.transaction().execute((trx) => run(trx, insert(1)).then(() => new Promise(() => written(0))));
    });
    await Promise.all([app.shutdown(), second.shutdown()]);
    expect([warn.mock.calls, await stored()]).toEqual([
      [[expect.stringContaining('rolled back'), { code: 'uncommitted' }]],
      [],
    ]);
  });

  test('a transaction that cannot begin leaves the raw one as it is, and keeps no connection', async (context) => {
    const { db, stored } = await withTable(engine, context, 'db.params.poolSize = 1');
    await run(db, 'begin', insert(1));
    expect(await rejection(db.startTransaction().execute())).toMatchObject({ code: 'uncommitted' });
    expect(await rejection(db.transaction().execute(async () => {}))).toMatchObject({ code: 'uncommitted' });
    await run(db, '-- done\ncommit /* now */;');
    expect(await stored()).toEqual([1]);
  });

  test('a health check pushes no call out of a raw transaction', async (context) => {
    const { app, db, stored } = await withTable(engine, context);
    await run(db, 'begin');
    let isOver = false;
    const checking = (async () => {
      while (!isOver) expect(await app.health({ start: false })).toMatchObject([{ ok: true }]);
    })();
    for (let n = 0; n < 20; n++) await run(db, insert(n)).then(() => setTimeout(1));
    await run(db, 'rollback');
    isOver = true;
    await checking;
    expect(await stored()).toEqual([]);
  });

  describe.for([1, 10])('with a log that writes to it, and a pool of %i', (size) => {
    const LOG = `db.params.poolSize = ${size}\nlog.a.writerName = Db\nlog.a.writerParams.table = entries`;

    test('a rollback takes every row, and no line', async (context) => {
      const { app, db, stored } = await withTable(engine, context, LOG);
      const log = await app.resource('log');
      const lines = Array.from({ length: 8 }, (_, n) => `line ${n}`);
      await run(db, 'begin');
      for (const [n, line] of lines.entries()) {
        log.info(line);
        await setTimeout(1);
        await run(db, insert(n));
      }
      await new Promise((flushed) => log.flush(flushed));
      await run(db, 'rollback');
      await app.shutdown();
      expect([await stored(), await stored('entries', 'message')]).toEqual([[], lines]);
    });

    test('the lines outlive a transaction that is left open', async (context) => {
      const script = `export default async ({ app }) => {
        const [db, log] = [await app.resource('db'), await app.resource('log')];
        await db.executeQuery({ sql: 'begin', parameters: [] });
        await db.insertInto('t').values({ n: 1 }).execute();
        for (let n = 1000; n < 1250; n++) log.info('line ' + n);
      };`;
      const { project, stored } = await withTable(engine, context, LOG, { 'job.mjs': script });
      const { code, stderr } = await project.cli('run', 'job.mjs');
      const lines = Array.from({ length: 250 }, (_, n) => `line ${1000 + n}`);
      // A server's pool does not connect again once it has cut its only connection off.
      const found = engine !== 'sqlite' && size === 1 ? stderr.match(/line \d+/g) : await stored('entries', 'message');
      expect([code, await stored(), found]).toEqual([1, [], lines]);
    });
  });
});

test.for(['postgres', 'mysql'])(
  '%s: a raw transaction whose connection is lost does not commit',
  async (engine, context) => {
    const { app, db, stored, server } = await withTable(engine, context);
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

test('postgres: a raw commit after a failed statement rejects, however it is spelt', async (context) => {
  const { db, stored } = await withTable('postgres', context);
  for (const commit of [
    'commit',
    '/* job */ commit',
    '-- commit\n/* a /* nested */ rollback */ END WORK; -- done',
    'commit and no chain',
    'commit; select 1',
  ]) {
    await run(db, 'begin', insert(1));
    await rejection(run(db, insert(1)));
    await expect(run(db, commit), commit).rejects.toThrow('aborted');
  }
  await run(db, 'begin', insert(1));
  await rejection(run(db, insert(1)));
  await run(db, '/* commit */ rollback', insert(2));
  expect(await stored()).toEqual([2]);
});

test.for(['postgres', 'mysql'])(
  '%s: a startTransaction whose connection is lost unnoticed fails the shutdown',
  async (engine, context) => {
    const { app, db, server } = await withTable(engine, context);
    await run(await db.startTransaction().execute(), insert(1));
    await server.dropConnections();
    await vi.waitUntil(async () => (await server.connections()).length === 0, 20_000);
    await expect(app.shutdown()).rejects.toThrow('never committed');
  },
);

describe('mysql', () => {
  test.for([
    ['autocommit = 0', ['unsupported']],
    ['completion_type = 1', []],
  ] as const)('plain writes are committed in spite of %s', async ([setting, codes], context) => {
    const { app, db, stored } = await withTable('mysql', context, `db.params.driver_options.1002 = "set ${setting}"`);
    await db.transaction().execute((trx) => run(trx, insert(1)));
    await run(db, insert(2));
    expect([await stored(), (await app.validate()).map(({ code }) => code)]).toEqual([[1, 2], codes]);
  });

  test('a statement that turns autocommit off is like a raw begin', async (context) => {
    const { app, db, stored } = await withTable('mysql', context);
    await db.connection().execute((single) => run(single, 'set autocommit = 0', insert(1), 'commit'));
    await run(db, insert(2), 'set autocommit = 0', insert(3), 'commit', insert(4));
    await expect(app.shutdown()).rejects.toThrow('rolled back');
    expect(await stored()).toEqual([1, 2, 3]);
  });
});
