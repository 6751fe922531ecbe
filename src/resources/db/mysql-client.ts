// One connection of mysql2 as Kysely may use it, in every release of that driver which package.json allows.
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import type { CompiledQuery, QueryResult } from 'kysely';
import type { Connection, PoolConnection, ResultSetHeader } from 'mysql2';
import { BootwrightError } from '../../diagnostics/errors.js';
import { kysely } from './libraries.js';
import { type Client, connectionOf } from './server.js';
import type { TransactionStatus } from './transactions.js';

/** The driver writes values into the SQL itself: a list as its items, and what it does not know as `String` does. */
function writable(value: unknown): unknown {
  // Older releases know neither a Set nor bytes that are no Buffer.
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, writable);
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  const isSound =
    value instanceof Date
      ? !Number.isNaN(value.getTime())
      : typeof value === 'object' && value !== null
        ? 'toSqlString' in value || ('toString' in value && !/^\[object \w+\]$/.test(String(value)))
        : typeof value !== 'function' && typeof value !== 'symbol';
  if (isSound) return value;
  throw new BootwrightError({
    code: 'invalid-value',
    message: `MySQL cannot store ${value instanceof Date ? 'an invalid Date' : `a value of the type ${typeof value}`}`,
    hint: 'pass text, a number, a boolean, a Date or a Buffer; JSON.stringify an object first',
  });
}

const [IN_TRANSACTION, AUTOCOMMIT, NO_BACKSLASH_ESCAPES] = [1, 2, 512];

/** Only a result without rows has the server's flags. Several statements give a list of results. */
function flagsIn(result: unknown): number | undefined {
  const isHeader = (item: unknown): item is ResultSetHeader => Object(item).constructor?.name === 'ResultSetHeader';
  return (Array.isArray(result) ? result : [result]).findLast(isHeader)?.serverStatus;
}

function statusOf(flags: number): TransactionStatus {
  if (flags & IN_TRANSACTION) return 'open';
  return flags & AUTOCOMMIT ? 'none' : 'manual';
}

/** Older releases escape a quote with a backslash in every mode, and a user's text could then end its string. */
function checkEscaping(connection: Connection, flags: number): void {
  if (!(flags & NO_BACKSLASH_ESCAPES) || !connection.escape("'").includes('\\')) return;
  throw new BootwrightError({
    code: 'unsupported',
    message: 'under the sql_mode NO_BACKSLASH_ESCAPES, mysql2 cannot pass values safely before version 3.25.0',
    hint: 'npm install mysql2@latest',
  });
}

/**
 * Gives the rows of a query in batches. Kysely's own stream gives them one by one, which is several times slower here,
 * and takes one that was cut short for one that has ended.
 */
async function* batchesOf<Row>(
  connection: Connection,
  sql: string,
  values: unknown[],
  size: number,
): AsyncIterableIterator<QueryResult<Row>> {
  const buffer = new Readable({ objectMode: true, highWaterMark: size, read: () => void connection.resume() });
  const fail = (error: Error): unknown => buffer.destroy(error);
  // The driver tells only queries with a callback of a lost connection.
  connection.once('error', fail);
  connection
    .query(sql, values)
    .on('result', (row) => buffer.destroyed || buffer.push(row) || connection.pause())
    .on('error', fail)
    .on('end', () => buffer.push(null));
  try {
    for await (const first of buffer) {
      const rows: Row[] = [first];
      while (rows.length < size && buffer.readableLength > 0) rows.push(buffer.read());
      yield { rows };
    }
  } finally {
    connection.off('error', fail);
    // The rows that a reader has left are dropped as they come.
    connection.resume();
  }
}

export async function clientOf(connection: Connection, socket: Socket): Promise<Client> {
  let flags = AUTOCOMMIT;
  // The pool hears only the first error of a connection; a second one, unheard, would end the process.
  connection.on('error', () => {});
  const checked = (values: readonly unknown[]): unknown[] => {
    if (values.length > 0) checkEscaping(connection, flags);
    return values.map(writable);
  };
  const query = (sql: string, values: unknown[], done: (error: unknown, result: unknown) => void): unknown =>
    connection.query(sql, checked(values), (error, result) => {
      flags = flagsIn(result) ?? flags;
      done(error, result);
    });
  const pool = { getConnection: (done: (error: unknown, lent: object) => void) => done(undefined, { query }) };
  const ofKysely = await connectionOf(new kysely.MysqlDialect({ pool: pool as never }));
  return {
    socket,
    connection: {
      executeQuery: (compiled) => ofKysely.executeQuery(compiled),
      streamQuery: ({ sql, parameters }: CompiledQuery, size = 100) =>
        batchesOf(connection, sql, checked(parameters), size),
    },
    status: () => statusOf(flags),
    release: () => (socket.destroyed ? connection.destroy() : (connection as Partial<PoolConnection>).release?.()),
    end: () => void connection.end(() => {}),
  };
}
