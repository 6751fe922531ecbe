import { sql } from 'kysely';
import { withResources } from './project.js';
import { databaseOn } from './servers.js';

export const ENGINES = ['sqlite', 'postgres', 'mysql'];

export async function run(db, ...texts: string[]) {
  for (const text of texts) await sql.raw(text).execute(db);
}
export const insert = (n: number) => `insert into t values (${n})`;

/** An application whose database has the table `t`. `stored` reads a column over another connection. */
export async function withTable(engine: string, context, more = '', files = {}) {
  const server = engine === 'sqlite' ? undefined : await databaseOn(engine, context);
  const url = `db.url = "${server?.url ?? 'sqlite:a.db'}"`;
  const project = withResources(`${url}\n${more}`, files);
  const app = project.app();
  const db = await app.resource('db');
  await run(db, 'create table t (n integer primary key)');
  const stored = async (table = 't', column = 'n') => {
    const other = await project.app().resource('db');
    return (await other.selectFrom(table).select(column).orderBy(column).execute()).map((row) => row[column]);
  };
  return { project, app, db, stored, server };
}
