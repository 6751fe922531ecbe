// The job that `init` writes, without Bootwright. The benchmark also runs it as JavaScript.
import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pino from 'pino';

const environment: string = process.env.APPLICATION_ENV ?? 'production';
const log = pino({ level: 'info' });
const database = new Database('data/by-hand.sqlite');
const db = new Kysely<{ runs: { at: string } }>({ dialect: new SqliteDialect({ database }) });

await db.schema.createTable('runs').ifNotExists().addColumn('at', 'text').execute();
await db.insertInto('runs').values({ at: new Date().toISOString() }).execute();
const runs = await db.selectFrom('runs').select('at').execute();

log.debug('recorded a run');
console.log(`Hello from ${environment}. This is run number ${runs.length}.`);
await db.destroy();
