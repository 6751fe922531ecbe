import { setTimeout } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, test, vi } from 'vitest';
import { rejection, withResources } from '../project.js';
import { FAULTS, proxyTo } from '../proxy.js';
import { databaseOn } from '../servers.js';
import { slowStatementsOn, WAIT } from '../slow-statements.js';

const one = async (db) => (await sql`select 1 as one`.execute(db)).rows;

describe.for(['postgres', 'mysql'])('%s', (engine) => {
  /** The pool has one slot, so that the next query hangs if one is lost. */
  async function setUp(context, lines = '') {
    const server = await databaseOn(engine, context);
    const slow = await slowStatementsOn(server);
    const proxy = await proxyTo(server.url);
    const app = withResources(
      `db.url = "${proxy.url}"\ndb.params.poolSize = 1\ndb.params.connectTimeoutMs = 1500\n${lines}`,
    ).app();
    return { ...slow, server, proxy, app, db: await app.resource('db') };
  }

  describe.for(FAULTS)('after a %s', (fault) => {
    test('idle connections are replaced', async (context) => {
      const { db, proxy } = await setUp(context, 'db.params.poolSize = 3');
      await Promise.all([one(db), one(db), one(db)]);
      proxy.fail(fault);
      await setTimeout(20);
      expect(await one(db)).toEqual([{ one: 1 }]);
    });

    test('within a reply, a query and a stream fail, and the next works', async (context) => {
      const { db, proxy } = await setUp(context);
      const rows = db.selectFrom(sql`(select repeat('a', 200000) as a union all select 'b')`.as('t')).selectAll();
      const read = async () => {
        for await (const _ of rows.stream());
      };
      for (const call of [() => rows.execute(), read]) {
        proxy.fail(fault, 50_000);
        expect(await rejection(call())).toBeInstanceOf(Error);
        expect(await one(db)).toEqual([{ one: 1 }]);
      }
    });

    test('within the handshake, the query fails, and the next works', async (context) => {
      const { url } = await databaseOn(engine, context);
      const proxy = await proxyTo(url);
      const lines = `db.url = "${proxy.url}"\ndb.lazy = on\ndb.params.poolSize = 1\ndb.params.connectTimeoutMs = 1500`;
      const db = await withResources(lines).app().resource('db');
      const failing = rejection(one(db));
      // Each turn of the loop, since the server answers within a few.
      while (proxy.accepted() === 0) await new Promise(setImmediate);
      proxy.fail(fault, 10);
      expect(await failing).toMatchObject({ code: 'connection-failed' });
      expect(await one(db)).toEqual([{ one: 1 }]);
    });

    test('a transaction does not commit, though it ignores the failure, and leaves no row locked', async (context) => {
      const { db, proxy, ids } = await setUp(context);
      const failure = await rejection(
        db.transaction().execute(async (trx) => {
          await trx.insertInto('notes').values({ id: 1 }).execute();
          proxy.fail(fault);
          await one(trx).catch(() => {});
        }),
      );
      expect(failure).not.toBeInstanceOf(TypeError);
      expect(await ids()).toEqual([]);
      await db.insertInto('notes').values({ id: 1 }).execute();
    });

    test('a commit that fails frees its slot, without a rollback', async (context) => {
      const { db, proxy } = await setUp(context);
      const trx = await db.startTransaction().execute();
      proxy.fail(fault);
      await rejection(trx.commit().execute());
      expect(await one(db)).toEqual([{ one: 1 }]);
    });
  });

  test('a statement whose connection was reset is ended in the server', async (context) => {
    const { db, proxy, insert, running, ids } = await setUp(context);
    const failing = rejection(insert(1).execute(db));
    await expect.poll(running, WAIT).toBe(1);
    proxy.fail('reset');
    await failing;
    await expect.poll(running, WAIT).toBe(0);
    expect(await ids()).toEqual([]);
  });

  test('a query may take longer than any time limit', async (context) => {
    const { db, proxy, insert, open, ids } = await setUp(context);
    const inserting = insert(1).execute(db);
    // Each look at it is one connection.
    await vi.waitUntil(() => proxy.accepted() > 5, WAIT);
    await open();
    await inserting;
    expect(await ids()).toEqual([1]);
  });

  test('and it is left alone if its proxy takes no new connection, but goes on serving', async (context) => {
    const { db, proxy, insert, running, open, ids } = await setUp(context, 'db.params.connectTimeoutMs = 1000');
    const inserting = insert(1).execute(db);
    await expect.poll(running, WAIT).toBe(1);
    proxy.stopListening();
    // There is a look every 500 ms, and two in vain would end it.
    expect(await Promise.race([inserting, setTimeout(2500, 'waiting')])).toBe('waiting');
    await open();
    await inserting;
    expect(await ids()).toEqual([1]);
  });

  test('a shutdown ends all that is running, streaming or queued, and nothing connects afterwards', async (context) => {
    const { app, db, proxy, server, insert, gated, running, open, ids } = await setUp(
      context,
      'db.params.poolSize = 3',
    );
    const calls = [
      insert(1).execute(db),
      db.transaction().execute((trx) => insert(2).execute(trx)),
      db.selectFrom(gated).selectAll().stream().next(),
      insert(3).execute(db),
    ].map(rejection);
    await expect.poll(running, WAIT).toBe(3);
    await app.shutdown();
    expect(await running()).toBe(0);
    const accepted = proxy.accepted();
    expect((await Promise.all(calls)).map(({ code, message }) => code ?? message)).toEqual([
      ...Array(3).fill('connection-lost'),
      'driver has already been destroyed',
    ]);
    await open();
    await expect(one(db)).rejects.toThrow('destroyed');
    await expect.poll(async () => (await server.connections()).length, WAIT).toBe(1);
    expect([await ids(), proxy.accepted()]).toEqual([[], accepted]);
  });

  test('a transaction that the server has rolled back does not commit', async (context) => {
    const { db, ids } = await setUp(context, 'db.params.poolSize = 2');
    await db
      .insertInto('notes')
      .values([{ id: 1 }, { id: 2 }])
      .execute();
    let arrived = 0;
    const deadlock = (first: number) =>
      db.transaction().execute(async (trx) => {
        const take = (id: number) => trx.selectFrom('notes').selectAll().where('id', '=', id).forUpdate().execute();
        const add = (id: number) => trx.insertInto('notes').values({ id }).execute();
        await add(10 * first);
        await take(first);
        arrived++;
        await vi.waitUntil(() => arrived === 2, WAIT);
        await take(3 - first).catch(() => {});
        await add(100 * first).catch(() => {});
        return first;
      });
    const winners = (await Promise.allSettled([deadlock(1), deadlock(2)])).flatMap(({ value }) => value ?? []);
    expect(winners).toHaveLength(1);
    expect(await ids()).toEqual([1, 2, 10 * winners[0], 100 * winners[0]]);
  });
});
