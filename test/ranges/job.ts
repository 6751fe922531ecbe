// What a user does with each peer. It prints what came of it.
import type { Database, ScriptContext } from 'bootwright';
import { sql } from 'kysely';

const outcomeOf = (work: Promise<unknown>): Promise<string> =>
  work.then(
    () => 'done',
    (error) => `failed: ${error.message}`,
  );

async function useDatabase(db: Database) {
  await db.schema.dropTable('notes').ifExists().execute();
  await db.schema
    .createTable('notes')
    .addColumn('n', 'integer', (column) => column.primaryKey())
    .execute();
  const insert = (into: Database, n: number) => into.insertInto('notes').values({ n }).execute();
  await Promise.all([insert(db, 1), db.transaction().execute((trx) => insert(trx, 2))]);
  await outcomeOf(db.transaction().execute((trx) => insert(trx, 3).then(() => insert(trx, 1))));
  const trx = await db.startTransaction().execute();
  await insert(trx, 4);
  await trx.commit().execute();

  await sql`begin`.execute(db);
  await insert(db, 5);
  await outcomeOf(db.transaction().execute(async () => {}));
  await outcomeOf(db.startTransaction().execute());
  await sql`commit`.execute(db);

  const streamed = [];
  for await (const { n } of db.selectFrom('notes').select('n').orderBy('n').stream()) streamed.push(n);
  const { rows } = await sql`select count(*) as count from notes`.execute(db);
  return { streamed, rows };
}

export default async function ({ app }: ScriptContext) {
  const open = async (name: string) => (await app.resource(`multidb.${name}`)) as Database;
  const found: Record<string, unknown> = {};
  for (const name of ['sqlite', 'postgres', 'mysql']) found[name] = await useDatabase(await open(name));
  for (const server of ['postgres', 'mysql'])
    for (const fault of ['Stranger', 'Misnamed', 'Revoked'])
      found[server + fault] = await outcomeOf(open(server + fault));

  const [postgres, mysql] = [await open('postgres'), await open('mysql')];
  found.commitAfterError = await outcomeOf(
    postgres.transaction().execute((trx) => outcomeOf(sql`select 1 / 0`.execute(trx))),
  );
  found.bytes = (await sql`select hex(${new Uint8Array([255])}) as hex`.execute(mysql)).rows;
  found.quote = await mysql
    .connection()
    .execute(async (single) => {
      await sql`set sql_mode = 'NO_BACKSLASH_ESCAPES'`.execute(single);
      return (await sql<{ text: string }>`select ${"it's"} as text`.execute(single)).rows[0]?.text;
    })
    .catch((error) => error.message);

  const cache = (await app.resource('cachemanager')).getCache('shared');
  found.cache = [await cache.set('a', { n: 1 }), await cache.get('a'), await cache.clear(), await cache.has('a')];
  console.log(JSON.stringify(found));
}
