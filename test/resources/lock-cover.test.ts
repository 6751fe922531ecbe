import { sql } from 'kysely';
import { describe, expect, test, vi } from 'vitest';
import { INI, rejection, runProgram, spawnCli, withResources } from '../project.js';
import { proxyTo } from '../proxy.js';
import { databaseOn } from '../servers.js';
import { slowStatementsOn, WAIT } from '../slow-statements.js';

const FILES = {
  'insert.mjs': `export default async ({ app, args: [name = 'db'] }) =>
    (await app.resource(name)).insertInto('notes').values((q) => ({ id: q.fn('held') })).execute();`,
};

describe.for(['postgres', 'mysql'])('a lock in %s', (engine) => {
  async function setUp(context, linesOf = (url: URL) => `db.url = "${url}"`) {
    const server = await databaseOn(engine, context);
    const project = withResources(linesOf(server.url), FILES);
    const start = (...args: string[]) => {
      const run = spawnCli(['run', 'insert.mjs', '--lock', 'job', ...args], project.root);
      context.onTestFinished(() => void run.child.kill('SIGKILL'));
      return run;
    };
    /** It has to be the first thing that the application opens. */
    const dropLockConnection = async (known: { id: number }[]) => {
      const [{ id }] = (await server.connections()).filter(({ id }) => !known.some((other) => other.id === id));
      return () => server.run(engine === 'postgres' ? `select pg_terminate_backend(${id})` : `kill ${id}`);
    };
    return { ...project, ...(await slowStatementsOn(server)), server, start, dropLockConnection };
  }

  test('a run that times out has its statement ended before it frees the lock', async (context) => {
    const { start, running, open, ids } = await setUp(context);
    const run = start('--timeout', '3', '--grace', '0');
    await expect.poll(running, WAIT).toBe(1);
    expect(await run.done).toMatchObject({ code: 1, stderr: expect.stringContaining('did not end within 3 s') });
    expect(await running()).toBe(0);
    await open();
    expect(await ids()).toEqual([]);
  });

  test('the next holder ends the statement of one that was killed, before it begins', async (context) => {
    const { app, start, running, open, ids } = await setUp(context);
    const run = start();
    await expect.poll(running, WAIT).toBe(1);
    run.child.kill('SIGKILL');
    await run.done;
    expect(await running()).toBe(1);
    await app().lock('job', { waitMs: Infinity });
    expect(await running()).toBe(0);
    await open();
    expect(await ids()).toEqual([]);
  });

  test('on another database than that of the lock, it does so before its first statement there', async (context) => {
    const { app, start, running } = await setUp(
      context,
      (url) => `multidb.a.url = "sqlite:a.db"\nmultidb.b.url = "${url}"`,
    );
    const run = start('--', 'multidb.b');
    await expect.poll(running, WAIT).toBe(1);
    run.child.kill('SIGKILL');
    await run.done;
    const next = app();
    await next.lock('job');
    const rows = await (await next.resource('multidb.b')).selectFrom('notes').selectAll().execute();
    expect([rows, await running()]).toEqual([[], 0]);
  });

  test('and it ends that of one which has lost only the connection of its lock', async (context) => {
    const { app, server, insert, running, dropLockConnection } = await setUp(context);
    const [known, holder] = [await server.connections(), app()];
    const lock = await holder.lock('job');
    const drop = await dropLockConnection(known);
    const inserting = rejection(insert(1).execute(await holder.resource('db')));
    await expect.poll(running, WAIT).toBe(1);
    await drop();
    await vi.waitUntil(() => lock.signal.aborted, WAIT);
    await app().lock('job', { waitMs: Infinity });
    expect(await running()).toBe(0);
    expect(await inserting).toBeInstanceOf(Error);
  });

  test('a release cancels no statement, and the lock is kept until the last has ended', async (context) => {
    const { app, insert, running, open, ids } = await setUp(context);
    const holder = app();
    const lock = await holder.lock('job');
    const inserting = insert(1).execute(await holder.resource('db'));
    await expect.poll(running, WAIT).toBe(1);
    await lock.release();
    expect(await rejection(app().lock('job'))).toMatchObject({ code: 'lock-taken' });
    const next = app().lock('job', { waitMs: Infinity }).then(ids);
    await open();
    await inserting;
    expect(await next).toEqual([1]);
  });

  test('the holder of a lock of that name on another server leaves its statements alone', async (context) => {
    const { server, insert, running, open, ids } = await setUp(context);
    // The same name of a database gives the same key.
    const other = await databaseOn(engine === 'postgres' ? 'mysql' : 'postgres', context, server.name);
    const [holder, stranger] = [server, other].map(({ url }) =>
      withResources(`db.url = "${url}"\nmultidb.shared.url = "${server.url}"`).app(),
    );
    await holder.lock('job');
    const inserting = insert(1).execute(await holder.resource('multidb.shared'));
    await expect.poll(running, WAIT).toBe(1);
    await stranger.lock('job');
    await sql`select 1`.execute(await stranger.resource('multidb.shared'));
    await open();
    await inserting;
    expect(await ids()).toEqual([1]);
  });

  test('a holder that has not heard of its loss cannot write behind the next', async (context) => {
    const { app, server, ids, dropLockConnection } = await setUp(context);
    const proxy = await proxyTo(server.url);
    const [known, holder] = [await server.connections(), withResources(`db.url = "${proxy.url}"`).app()];
    const lock = await holder.lock('job');
    proxy.fail('silence');
    await (await dropLockConnection(known))();
    await app().lock('job', { waitMs: Infinity });
    const db = await holder.resource('db');
    expect(await rejection(db.insertInto('notes').values({ id: 1 }).execute())).toMatchObject({ code: 'lock-lost' });
    expect([lock.signal.aborted, await ids()]).toEqual([true, []]);
    proxy.close();
  });

  test('a release frees it for others, also within a transaction, which goes on', async (context) => {
    const { app, ids } = await setUp(context);
    const [holder, other] = [app(), app()];
    const db = await holder.resource('db');
    await db.transaction().execute(async (trx) => {
      const lock = await holder.lock('job');
      await Promise.all([trx, db, db].map((on) => sql`select 1`.execute(on)));
      await lock.release();
      await other.lock('job');
      await trx.insertInto('notes').values({ id: 1 }).execute();
    });
    expect(await ids()).toEqual([1]);
  });

  test('a holder whose connections have gone silent leaves neither the lock nor a mark behind', async (context) => {
    const { app, server } = await setUp(context);
    const proxy = await proxyTo(server.url);
    const holder = withResources(`db.url = "${proxy.url}"`).app();
    await holder.lock('job');
    await sql`select 1`.execute(await holder.resource('db'));
    proxy.fail('silence');
    await holder.shutdown();
    await app().lock('job');
  });

  test('the connection that has had its mark does not keep a released lock in memory', async (context) => {
    const script = `const app = createApplication('production', '${INI}');
      const db = await app.resource('db');
      async function use() {
        const lock = await app.lock('job');
        await db.selectFrom('notes').selectAll().execute();
        await lock.release();
        return new WeakRef(lock.signal);
      }
      const first = await use();
      await use();
      gc();
      console.log(first.deref() ? 'kept' : 'collected');
      await app.shutdown();`;
    expect(await runProgram(script, (await setUp(context)).root, '--expose-gc')).toBe('collected\n');
  });

  test('a statement that cannot be confirmed to have ended fails the release', async (context) => {
    const { server, insert, running } = await setUp(context);
    const proxy = await proxyTo(server.url);
    const holder = withResources(`db.url = "${proxy.url}"`).app();
    const lock = await holder.lock('job');
    const inserting = rejection(insert(1).execute(await holder.resource('db')));
    await expect.poll(running, WAIT).toBe(1);
    proxy.close();
    await inserting;
    expect(await rejection(lock.release())).toMatchObject({ code: 'lock-unsettled' });
  });
});
