// A transaction that `db.connection()` leaves open would take in the later writes of others, and never commit them.
import type { DatabaseConnection } from 'kysely';
import { BootwrightError } from '../../diagnostics/errors.js';
import type { Database } from './database.js';

export interface ScopedConnection extends DatabaseConnection {
  /**
   * Rolls back a transaction that this use of the connection has begun and left open, and gives whether it did. A `begin`
   * that was all of a successful use stays, as it does outside `db.connection()`.
   */
  endScope(hasFailed: boolean): Promise<boolean>;
}

export function uncommitted(message: string): BootwrightError {
  return new BootwrightError({
    code: 'uncommitted',
    message,
    hint: 'commit it on every path, or use db.transaction()',
  });
}

async function runScoped<Result>(db: Database, work: (db: Database) => Promise<Result>): Promise<Result> {
  const connection = await db.getExecutor().provideConnection(async (lent) => lent as ScopedConnection);
  let result: Result;
  try {
    result = await work(db);
  } catch (error) {
    await connection.endScope(true);
    throw error;
  }
  if (await connection.endScope(false))
    throw uncommitted('db.connection() left a transaction open, which was rolled back');
  return result;
}

/** A driver is not told how a use has ended, and an error from its release would replace the caller's own. */
export function withConnectionScopes(db: Database): Database {
  const connection = db.connection.bind(db);
  db.connection = () => {
    const builder = connection();
    const execute = builder.execute.bind(builder);
    builder.execute = (work) => execute((single) => runScoped(single, work));
    return builder;
  };
  for (const name of ['withPlugin', 'withoutPlugins', 'withSchema', 'withTables'] as const) {
    const derive = db[name].bind(db) as (...args: unknown[]) => Database;
    Object.assign(db, { [name]: (...args: unknown[]) => withConnectionScopes(derive(...args)) });
  }
  return db;
}
