import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test, vi } from 'vitest';
import { ENGINES, insert, run, withTable } from '../database.js';
import { faultsOf, INI, rejection, runProgram, spawnCli } from '../project.js';

describe.for(ENGINES)('%s', (engine) => {
  test('a stream may be written beside', async (context) => {
    const { db, stored } = await withTable(engine, context);
    await run(db, insert(1), insert(2));
    for await (const { n } of db.selectFrom('t').select('n').stream())
      await db.transaction().execute((trx) => run(trx, `update t set n = ${n * 10} where n = ${n}`));
    expect(await stored()).toEqual([10, 20]);
  });

  test('a job under a lock that leaves a stream early ends at once, with no warning', async (context) => {
    const { project, db } = await withTable(engine, context, '', {
      'job.mjs': `export default async ({ app }) => {
        for await (const row of (await app.resource('db')).selectFrom('t').select('n').stream(1)) break;
        setTimeout(() => console.log('lingered'), 4000).unref();
      };`,
    });
    await run(db, insert(1), insert(2), insert(3));
    for (const flags of [[], ['--lock', 'job', '--grace', '60']])
      expect(await project.cli('run', 'job.mjs', ...flags)).toEqual({ code: 0, stdout: '', stderr: '' });
  });

  test('a stream keeps its transaction, also if it is left early', async (context) => {
    const { db, stored } = await withTable(engine, context, 'db.params.poolSize = 1');
    const many = Array.from({ length: 5000 }, (_, n) => ({ n: n + 10 }));
    let outside: Promise<void> | undefined;
    const transaction = db.transaction().execute(async (trx) => {
      await trx.insertInto('t').values(many).execute();
      outside = run(db, insert(1));
      for await (const _ of trx.selectFrom('t').select('n').stream()) break;
      await run(trx, insert(2));
      throw new Error('own');
    });
    await expect(transaction).rejects.toThrow('own');
    await outside;
    expect(await stored()).toEqual([1]);
  });

  test.for(['pool_timeout = 1', 'connectionTimeoutMillis = 1000'])('%s limits the wait', async (limit, context) => {
    const { db, stored } = await withTable(engine, context, `db.params.poolSize = 1\ndb.params.${limit}`);
    const error = await rejection(db.transaction().execute(() => run(db, insert(1))));
    expect(error).toMatchObject({ code: 'pool-timeout', message: expect.stringMatching(/1000 ms.*trx/s) });
    await run(db, insert(2));
    expect(await stored()).toEqual([2]);
  });

  test('a reload that restarts db lets the transaction of a task finish', async (context) => {
    const { project, stored } = await withTable(engine, context);
    const steps = { hasBegun: false, isReloading: false };
    const write = async (trx) => {
      await run(trx, insert(1));
      steps.hasBegun = true;
      await vi.waitUntil(() => steps.isReloading);
      await setTimeout(300);
      await run(trx, insert(2));
    };
    const init = ({ task, resource }) => task(async () => (await resource('db')).transaction().execute(write));
    const app = await project.app('production', { resources: [{ type: 'worker', init }] }).bootstrap();
    await vi.waitUntil(() => steps.hasBegun, 20_000);
    project.write(INI, `${readFileSync(project.path(INI))}resources.db.params.connectTimeoutMs = 9000\n`);
    steps.isReloading = true;
    expect(await app.reload()).toEqual(['db']);
    expect([(await app.health()).filter(({ ok }) => !ok), await stored()]).toEqual([[], [1, 2]]);
  });

  test('queries, a lock and the shutdown finish under the mock timers of node:test', async (context) => {
    const { project, stored } = await withTable(engine, context);
    const program = `import { mock } from 'node:test';
        mock.timers.enable();
        const app = createApplication('production', '${INI}');
        const db = await app.resource('db');
        await app.lock('job');
        await app.lock('job', { waitMs: 50 }).catch(() => {});
        await db.insertInto('t').values({ n: 0 }).execute();
        // Long enough for SQLite to give way to the event loop, and to other writers.
        for (const end = performance.now() + 400; performance.now() < end; )
          await db.transaction().execute((trx) => trx.updateTable('t').set({ n: 1 }).execute());
        await app.shutdown();
        console.log('done');`;
    expect([await runProgram(program, project.root), await stored()]).toEqual(['done\n', [1]]);
  });
});

describe('a wait of 10 seconds', () => {
  function spyOnWarnings(context) {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    context.onTestFinished(() => warn.mockRestore());
    return warn.mock.calls;
  }

  test('for db within a transaction is warned of and fails the health, until it ends', async (context) => {
    const warnings = spyOnWarnings(context);
    const { app, db, stored } = await withTable('sqlite', context);
    const trx = await db.startTransaction().execute();
    const waiting = run(db, insert(1));
    const unhealthy = [{ ok: false, error: expect.stringContaining('in place of trx') }];
    expect([await app.health(), await app.health()]).toMatchObject([unhealthy, unhealthy]);
    expect(warnings).toEqual([[expect.stringMatching(/^db: .*in place of trx/), { code: 'pool-stalled' }]]);
    await trx.commit().execute();
    await waiting;
    expect([await app.health(), await stored()]).toMatchObject([[{ ok: true }], [1]]);
  });

  test('is warned of within the loop of a stream, and what stalled is not committed by the shutdown', async (context) => {
    const warnings = spyOnWarnings(context);
    const { app, db, stored } = await withTable('sqlite', context);
    const trx = await db.startTransaction().setAccessMode('read only').execute();
    await trx
      .selectNoFrom((query) => query.lit(1).as('n'))
      .stream()
      .next();
    run(trx, 'select 1').catch(() => {});
    const outside = rejection(run(db, insert(1)));
    await vi.waitUntil(() => warnings.length === 2, 60_000);
    expect(warnings.map(([message]) => message).sort()).toEqual(
      [/a connection/, /a stream in its own/].map((part) => expect.stringMatching(part)),
    );
    await app.shutdown();
    expect([(await outside).code, await stored()]).toEqual(['pool-stalled', []]);
  });

  test("on PostgreSQL is warned of behind the application's own row lock, and not behind another's", async (context) => {
    const warnings = spyOnWarnings(context);
    const { project, db } = await withTable('postgres', context, 'db.params.connectTimeoutMs = 2000');
    const other = await project.app().resource('db');
    const trx = await db.startTransaction().execute();
    await run(trx, insert(1), insert(2));
    const waiting = Promise.all([run(other, insert(2)), setTimeout(2000).then(() => run(db, insert(1)))]);
    await vi.waitUntil(() => warnings.length > 0, 60_000);
    await setTimeout(1500);
    await trx.rollback().execute();
    await waiting;
    expect(warnings).toEqual([[expect.stringContaining('a lock that an idle transaction'), { code: 'pool-stalled' }]]);
  });

  test('is warned of if one holder is idle and the other waits for its row, and not if all are busy', async (context) => {
    const warnings = spyOnWarnings(context);
    const busy = await withTable('postgres', context, 'db.params.poolSize = 1');
    const slow = Promise.all([run(busy.db, 'select pg_sleep(11)'), run(busy.db, insert(1))]);
    const { app, db } = await withTable('postgres', context, 'db.params.poolSize = 2');
    const trx = await db.startTransaction().execute();
    await run(trx, insert(1));
    const waiting = Promise.all([run(db, insert(1)), run(db, insert(2))]);
    expect(await app.health()).toMatchObject([{ ok: false }]);
    await trx.rollback().execute();
    await Promise.all([waiting, slow]);
    expect(warnings).toHaveLength(1);
  });
});

test.each(['sqlite:a.db', 'postgres://h/a', 'mysql://h/a'])('%s takes 0 for no limit', async (url) =>
  expect(await faultsOf(`db.url = "${url}?pool_timeout=0&connectionTimeoutMillis=0"`)).toEqual([]),
);

test("run waits for a script's query that waits for SQLite's lock, and for what follows it", async (context) => {
  const { project, db, stored } = await withTable('sqlite', context, '', {
    'job.mjs': `export default async ({ app }) => {
      const db = await app.resource('db');
      const insert = (n) => db.insertInto('t').values({ n }).execute();
      void insert(1).then(() => insert(2));
      console.log('returned');
    };`,
  });
  const trx = await db.startTransaction().execute();
  const { prints, done } = spawnCli(['run', 'job.mjs', '--grace', '60'], project.root);
  await prints('returned');
  await setTimeout(300);
  await trx.commit().execute();
  expect([await done, await stored()]).toMatchObject([{ code: 0, stderr: '' }, [1, 2]]);
});

test('an instance may be derived for each request', async (context) => {
  const { db, stored } = await withTable('sqlite', context);
  for (let request = 0; request < 20_000; request++) db.withTables();
  await db.transaction().execute((trx) => run(trx, insert(1)));
  expect(await stored()).toEqual([1]);
});
