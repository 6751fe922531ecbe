import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Dialect, type SqliteDatabase, SqliteDialect, type SqliteStatement } from 'kysely';
import type Libsql from 'libsql';
import type { OptionsContext } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { loadCommonJs } from '../../plugins/common-js.js';
import { connectionError } from '../servers.js';
import { numberIfExact } from './database.js';
import { fileOf, type Target } from './target.js';

const BUSY_TIMEOUT_MS = 10_000;

/** libsql binds every number as a float, and ends the process at a value of a type that it does not know. */
function toSqlite(value: unknown): unknown {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || Buffer.isBuffer(value)) return value;
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? value : String(value);
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value);
  throw new BootwrightError({
    code: 'invalid-value',
    message: `SQLite cannot store a value of the type ${typeof value}`,
    hint: 'pass text, a number, a boolean, a Date or a Buffer; JSON.stringify an object first',
  });
}

function fromSqlite(row: Record<string, unknown>): unknown {
  for (const column of Object.keys(row)) {
    const value = row[column];
    if (typeof value === 'bigint') row[column] = numberIfExact(value);
    else if (value instanceof ArrayBuffer) row[column] = Buffer.from(value);
  }
  return row;
}

function prepare(database: Libsql.Database, sql: string): SqliteStatement {
  const statement = database.prepare(sql).safeIntegers(true);
  const all = (values: readonly unknown[]): unknown[] =>
    (statement.all(values.map(toSqlite)) as Record<string, unknown>[]).map(fromSqlite);
  return {
    reader: statement.columns().length > 0,
    all,
    // A cursor that is left half read could not be closed, and would keep the file locked.
    iterate: (values) => all(values).values(),
    run: (values) => statement.run(values.map(toSqlite)),
  };
}

async function open(target: Target, context: OptionsContext): Promise<SqliteDatabase> {
  const Database = await loadCommonJs('libsql', () => import('libsql'));
  const file = fileOf(target, context);
  let database: Libsql.Database | undefined;
  try {
    if (file) mkdirSync(dirname(file), { recursive: true });
    database = new Database(file ?? ':memory:');
    // Reading the header is what shows whether the file is a database.
    database.exec(`pragma busy_timeout = ${BUSY_TIMEOUT_MS}; pragma schema_version`);
  } catch (cause) {
    database?.close();
    const hint = 'name a SQLite file, or a new file in a folder that this user can write to';
    throw connectionError(context, { server: `SQLite at ${file}`, option: target.optionOf('dbname'), hint, cause });
  }
  const opened = database;
  return {
    prepare: (sql) => prepare(opened, sql),
    get inTransaction() {
      return opened.open && opened.inTransaction;
    },
    close() {
      // libsql lets go of the file only when its statements have been collected, and a lock must not wait for that.
      if (opened.inTransaction) opened.exec('rollback');
      opened.close();
    },
  };
}

export function sqliteDialect(target: Target, context: OptionsContext): Dialect {
  return new SqliteDialect({ database: () => open(target, context) });
}
