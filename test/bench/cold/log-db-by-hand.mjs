import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pino from 'pino';
import { work } from './log-db-work.mjs';

const log = pino(pino.destination({ dest: 'run.log', sync: true }));
const sqlite = new Database(':memory:');
const db = new Kysely({ dialect: new SqliteDialect({ database: sqlite }) });
await work(db, log);
await db.destroy();
