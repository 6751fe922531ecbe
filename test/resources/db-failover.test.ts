import { createApplication } from 'bootwright';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { insert, run } from '../database.js';
import { rejection } from '../project.js';
import { proxyTo } from '../proxy.js';
import { urlOf } from '../servers.js';
import { startTlsServers } from '../tls-servers.js';

/** Unlike `admin`, the user `scram` has no right to write to a replica. */
const CREATE = {
  postgres: ['create table t (n integer)', 'grant all on t to scram'],
  mysql: ['create table t (n integer)', "create user scram identified by 'pw'", 'grant all on mysql.t to scram'],
};
const DEMOTE = {
  postgres: ['alter system set default_transaction_read_only = on', 'select pg_reload_conf()'],
  mysql: ['set global read_only = 1'],
};

test.for(['postgres', 'mysql'] as const)(
  '%s: once a server refuses a write as a replica, the next calls connect anew',
  async (engine, context) => {
    urlOf(engine, context);
    const servers = await startTlsServers(engine);
    context.onTestFinished(servers.stop);
    const open = (user: string, port: number | string) => {
      const app = createApplication('test', {
        resources: { db: { url: `${engine}://${user}@127.0.0.1:${port}/${engine}` } },
      });
      context.onTestFinished(() => app.shutdown());
      return app.resource('db');
    };
    const [old, next] = [await open('admin', servers.tls.port), await open('admin', servers.plain.port)];
    for (const admin of [old, next]) await run(admin, ...CREATE[engine]);
    const primary = new URL(`${engine}://127.0.0.1:${servers.tls.port}`);
    const db = await open('scram:pw', (await proxyTo(primary)).url.port);
    await Promise.all([1, 2, 3].map((n) => run(db, insert(n))));

    await run(old, ...DEMOTE[engine]);
    if (engine === 'postgres')
      await expect
        .poll(async () => (await sql`show transaction_read_only`.execute(db)).rows)
        .toEqual([{ transaction_read_only: 'on' }]);
    primary.port = String(servers.plain.port);
    expect(await rejection(run(db, insert(4)))).toMatchObject(engine === 'mysql' ? { errno: 1290 } : { code: '25006' });
    await Promise.all([5, 6, 7].map((n) => run(db, insert(n))));
    expect(await next.selectFrom('t').select('n').orderBy('n').execute()).toEqual([{ n: 5 }, { n: 6 }, { n: 7 }]);
  },
);
