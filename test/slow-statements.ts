import { sql } from 'kysely';
import { withResources } from './project.js';

export const WAIT = { timeout: 30_000 };

/** Statements that run in the server until `open` is called, and their table `notes`. It takes one connection. */
export async function slowStatementsOn({ url, name }: { url: URL; name: string }) {
  const isPostgres = url.protocol.startsWith('postgres');
  const db = await withResources(`db.url = "${url}"\ndb.params.poolSize = 1`).app().resource('db');
  const run = async (text: string) => (await sql.raw(text).execute(db)).rows as { id: number }[];
  await run('create table notes (id integer primary key)');
  await run('create table gate (id integer)');
  // Unlike a bare sleep or a wait for a lock, these do not look whether their client is still there.
  await run(
    isPostgres
      ? `create function held() returns int language plpgsql as $$ begin
           while not exists (select from gate) loop perform pg_sleep(0.02); end loop; return 1; end $$`
      : `create function held() returns int no sql begin
           while is_used_lock('${name}') is null do do sleep(0.02); end while; return 1; end`,
  );
  return {
    insert: (id: number) => sql.raw(`insert into notes select ${id} * held()`),
    gated: sql`(select held() as one)`.as('gated'),
    open: () => run(isPostgres ? 'insert into gate values (1)' : `select get_lock('${name}', 0)`),
    ids: async () => (await run('select id from notes order by id')).map(({ id }) => id),
    /** How many are running in the server. */
    running: async () =>
      (
        await run(
          isPostgres
            ? `select 1 from pg_stat_activity where datname = '${name}' and state = 'active' and query ~ 'held[(]'`
            : `select 1 from information_schema.processlist where db = '${name}' and command = 'Query' and id <> connection_id()
               and info regexp 'held|^do sleep|^while'`,
        )
      ).length,
  };
}
