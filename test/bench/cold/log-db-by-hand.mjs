import { Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pino from 'pino';
import { work } from './log-db-work.mjs';

const log = pino(pino.destination({ dest: 'run.log', sync: true }));
const sqlite = new Database(':memory:');
// libsql's statements do not say whether they give rows, which Kysely asks.
const prepare = (sql) => Object.defineProperty(sqlite.prepare(sql), 'reader', { value: sql.startsWith('select') });
const db = new Kysely({ dialect: new SqliteDialect({ database: { prepare, close: () => sqlite.close() } }) });
await work(db, log);
await db.destroy();
