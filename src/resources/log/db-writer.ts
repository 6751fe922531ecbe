import type { Compilable, Kysely } from 'kysely';
import { codeOf } from '../../values/kinds.js';
import { type AnyTables, DRIVERS } from '../db/database.js';
import { kysely, loadKysely } from '../db/libraries.js';
import { settlesWithin } from '../db/patience.js';
import { batchWriter } from './batch-writer.js';
import type { LogEntry, Rescue, Writer } from './entry.js';
import type { WriterParams } from './options.js';

const ZEND_FIELDS = ['timestamp', 'priority', 'priorityName', 'message'];
/** How long a flush waits for a connection. */
const HELD_UP_MS = 1000;

export async function dbWriter(
  db: Kysely<AnyTables>,
  { table = '', columnMap }: WriterParams,
  timestampOr: (format: string) => (date: Date) => string,
  rescue: Rescue,
): Promise<Writer> {
  // A plugin may have put a Kysely of its own in the place of `db`, which then has loaded nothing.
  await loadKysely();
  const columns = Object.entries(columnMap ?? Object.fromEntries(ZEND_FIELDS.map((field) => [field, field])));
  const isMysql = db.getExecutor().adapter instanceof kysely.MysqlAdapter;
  // A DATETIME column of MySQL refuses an offset.
  const timestamp = timestampOr(isMysql ? 'Y-m-d H:i:s' : 'c');
  const driver = DRIVERS.get(db);
  const run = (query: Compilable): Promise<unknown> =>
    driver ? driver.executeApart(query.compile()) : db.executeQuery(query.compile());

  const rowOf = (entry: LogEntry): Record<string, unknown> =>
    Object.fromEntries(
      columns.map(([column, field]) => {
        const value = entry.zendField(field, timestamp) ?? null;
        // PostgreSQL refuses a NUL, and SQLite would end the text at it.
        return [column, typeof value === 'string' ? value.replaceAll('\0', '\\u0000') : value];
      }),
    );
  const insert = (entries: readonly LogEntry[]): Promise<unknown> =>
    run(db.insertInto(table).values(entries.map(rowOf)));

  async function createIfMissing(): Promise<void> {
    // The default character set of a MySQL database may not hold every text.
    const textType = isMysql ? kysely.sql`mediumtext character set utf8mb4` : 'text';
    const create = columns.reduce(
      (query, [column, field]) => query.addColumn(column, field === 'priority' ? 'integer' : textType),
      db.schema.createTable(table).ifNotExists(),
    );
    // Another process may be creating it too, and a user without the right may still write to one that is there.
    await run(create).catch(() => {});
  }

  async function send(entries: readonly LogEntry[]): Promise<void> {
    try {
      await insert(entries);
    } catch (error) {
      if (codeOf(error) === 'connection-failed') throw error;
      await createIfMissing();
      // One at a time, so that an entry which the table refuses does not take the others with it.
      for (const entry of entries) await insert([entry]).catch((again: unknown) => rescue([entry], again));
    }
  }

  const { write, flush } = batchWriter({ delayMs: 0, size: 100, send }, rescue);
  return {
    write,
    async flush() {
      const sending = flush();
      // The caller's own transaction may have the only connection. The entries then follow when that has ended.
      while (!(await settlesWithin(HELD_UP_MS, sending))) if (driver?.isHeldUp) return;
    },
  };
}
