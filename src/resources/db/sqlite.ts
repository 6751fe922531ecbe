import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type Driver,
  type QueryResult,
  SqliteAdapter,
  SqliteDialect,
  SqliteDriver,
  type TransactionSettings,
} from 'kysely';
import type { OptionsContext } from '../../contract/definition.js';
import { connectionError } from '../servers.js';
import type { ScopedConnection } from './connection-scope.js';
import { loadBinding, type NativeDatabase, releaseClosedFiles } from './sqlite/binding.js';
import { withSqliteCode } from './sqlite/errors.js';
import { addFunctions } from './sqlite/functions.js';
import { type Lease, Session } from './sqlite/session.js';
import { fileOf, type Target } from './target.js';

async function open(file: string | undefined, target: Target, context: OptionsContext): Promise<Session> {
  const { DatabaseSync } = await loadBinding();
  const mustExist = target.mode === 'ro' || target.mode === 'rw';
  let database: NativeDatabase | undefined;
  try {
    if (file && mustExist) statSync(file);
    else if (file) mkdirSync(dirname(file), { recursive: true });
    const options = { readOnly: target.mode === 'ro', readBigInts: true, returnArrays: true, defensive: false };
    database = new DatabaseSync(file ?? ':memory:', options);
    addFunctions(database);
    return new Session(database, file !== undefined);
  } catch (error) {
    database?.close();
    const hint = mustExist
      ? `name a SQLite file that exists, as mode=${target.mode} creates none`
      : 'name a SQLite file, or a new file in a folder that this user can write to';
    const cause = withSqliteCode(error);
    throw connectionError(context, { server: `SQLite at ${file}`, option: target.optionOf('dbname'), hint, cause });
  }
}

class Connection implements ScopedConnection, Lease {
  readonly #session: Session;
  /** Lets the next caller in. */
  readonly done: () => void;
  queries = 0;

  constructor(session: Session, done: () => void) {
    this.#session = session;
    this.done = done;
  }

  executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    return this.#session.query(this, sql, parameters) as Promise<QueryResult<Row>>;
  }

  async endScope(hasFailed: boolean): Promise<boolean> {
    return this.#session.endScope(this, hasFailed);
  }

  /** Reads all rows first: an open cursor would keep other processes from writing for as long as the reader takes. */
  async *streamQuery<Row>({ sql, parameters }: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    for (const row of (await this.#session.query(this, sql, parameters)).rows) {
      await this.#session.turns.yieldIfDue();
      yield { rows: [row as Row] };
    }
  }
}

/** Lends the one connection to callers in the order in which they ask. Kysely's driver gives the SQL of savepoints. */
class QueueingDriver extends SqliteDriver implements Driver {
  readonly #file: string | undefined;
  readonly #open: () => Promise<Session>;
  #session!: Session;
  #queue: Promise<void> = Promise.resolve();
  #holder: Connection | undefined;

  constructor(file: string | undefined, open: () => Promise<Session>) {
    super(undefined as never);
    this.#file = file;
    this.#open = open;
  }

  override async init(): Promise<void> {
    this.#session = await this.#open();
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    const before = this.#queue;
    let done!: () => void;
    this.#queue = new Promise((resolve) => (done = resolve));
    await before;
    this.#holder = new Connection(this.#session, done);
    // No transaction can begin any more, so nobody needs the connection alone.
    if (this.#session.turns.isStopping) done();
    return this.#holder;
  }

  override async beginTransaction(connection: DatabaseConnection, settings?: TransactionSettings): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw(settings?.accessMode === 'read only' ? 'begin deferred' : 'begin'));
  }

  override async releaseConnection(released?: DatabaseConnection): Promise<void> {
    const connection = released as Connection;
    if (this.#holder === connection) this.#holder = undefined;
    try {
      this.#session.endScope(connection, false);
    } finally {
      connection.done();
    }
  }

  override async destroy(): Promise<void> {
    const failure = this.#session.stop(this.#holder);
    this.#holder?.done();
    // The queries in the queue still run, unless they would have to wait.
    await setImmediate();
    this.#session.close();
    if (this.#file !== undefined) await releaseClosedFiles(this.#file);
    if (failure) throw failure;
  }
}

/** Kysely 0.29 would put a queue of its own before the driver's, and a shutdown could not end the wait in that one. */
class QueueingAdapter extends SqliteAdapter {
  readonly supportsMultipleConnections = true;
}

export function sqliteDialect(target: Target, context: OptionsContext): Dialect {
  const file = target.mode === 'memory' ? undefined : fileOf(target, context);
  const dialect: Dialect = new SqliteDialect(undefined as never);
  dialect.createDriver = () => new QueueingDriver(file, () => open(file, target, context));
  dialect.createAdapter = () => new QueueingAdapter();
  return dialect;
}
