import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { CompiledQuery, DatabaseConnection, Dialect, QueryResult, TransactionSettings } from 'kysely';
import type { OptionsContext } from '../../contract/definition.js';
import { connectionError } from '../servers.js';
import type { ConnectionQueue, Slot } from './connection-queue.js';
import { destroyed } from './errors.js';
import { kysely } from './libraries.js';
import { nextTurn } from './patience.js';
import type { Backend, Lease, Source } from './source.js';
import { loadBinding, type NativeDatabase, releaseClosedFiles } from './sqlite/binding.js';
import { withSqliteCode } from './sqlite/errors.js';
import { addFunctions } from './sqlite/functions.js';
import { SqliteSession, type Use } from './sqlite/session.js';
import { fileOf, type Target } from './target.js';

async function open(file: string | undefined, target: Target, context: OptionsContext): Promise<SqliteSession> {
  const { DatabaseSync } = await loadBinding();
  const mustExist = target.mode === 'ro' || target.mode === 'rw';
  let database: NativeDatabase | undefined;
  try {
    if (file && mustExist) statSync(file);
    else if (file) mkdirSync(dirname(file), { recursive: true });
    const options = { readOnly: target.mode === 'ro', readBigInts: true, returnArrays: true, defensive: false };
    database = new DatabaseSync(file ?? ':memory:', options);
    addFunctions(database);
    return new SqliteSession(database, file !== undefined);
  } catch (error) {
    database?.close();
    const hint = mustExist
      ? `name a SQLite file that exists, as mode=${target.mode} creates none`
      : 'name a SQLite file, or a new file in a folder that this user can write to';
    const cause = withSqliteCode(error);
    throw connectionError(context, { server: `SQLite at ${file}`, option: target.optionOf('dbname'), hint, cause });
  }
}

class SqliteLease implements Lease, Use {
  readonly buffersStreams = true;
  readonly slot: Slot;
  queries = 0;
  isReleased = false;
  readonly #session: SqliteSession;

  constructor(session: SqliteSession, slot: Slot) {
    this.#session = session;
    this.slot = slot;
  }

  get transaction(): Lease['transaction'] {
    return this.#session.transaction;
  }

  get isInTransaction(): boolean {
    return this.transaction !== undefined;
  }

  executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    return this.#session.query(this, sql, parameters) as Promise<QueryResult<Row>>;
  }

  /** Reads all rows first: an open cursor would keep other processes from writing for as long as the reader takes. */
  async *streamQuery<Row>({ sql, parameters }: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    for (const row of (await this.#session.query(this, sql, parameters)).rows) {
      await this.#session.turns.yieldIfDue();
      yield { rows: [row as Row] };
    }
  }

  async endScope(hasFailed: boolean): Promise<boolean> {
    return this.#session.endScope(this, hasFailed);
  }

  discard(): void {
    this.#session.endScope(this, true);
  }

  async release(): Promise<void> {
    this.isReleased = true;
    this.#session.endScope(this, false);
  }
}

/** The one connection, which is opened for the first caller. */
class SqliteSource implements Source {
  readonly size = 1;
  readonly #file: string | undefined;
  readonly #open: () => Promise<SqliteSession>;
  #session?: SqliteSession;
  #latest?: SqliteLease;
  #isOver = false;

  constructor(file: string | undefined, open: () => Promise<SqliteSession>) {
    this.#file = file;
    this.#open = open;
  }

  get #holder(): SqliteLease | undefined {
    return this.#latest?.isReleased ? undefined : this.#latest;
  }

  /** The transaction that a raw `begin` has left open for later calls. */
  get #raw(): Lease['transaction'] {
    const open = this.#session?.transaction;
    return open?.owner === this.#holder ? undefined : open;
  }

  countKept(): number {
    return this.#raw ? 1 : 0;
  }

  hasUnsavedWrites(): boolean {
    return Boolean(this.#raw?.mayHaveWritten);
  }

  async lend(slot: Slot): Promise<Lease> {
    if (this.#isOver) throw destroyed();
    this.#session ??= await this.#open();
    this.#latest = new SqliteLease(this.#session, slot);
    // No transaction can begin any more, so nobody needs the connection alone.
    if (this.#session.turns.isStopping) slot.free();
    return this.#latest;
  }

  async close(queue: ConnectionQueue): Promise<void> {
    const holder = this.#holder;
    // The calls in the queue belong to that transaction.
    if (this.#raw) queue.refuseCalls(destroyed());
    this.#session?.stop(holder);
    holder?.slot.free();
    // What is left in the queue still runs, unless it would have to wait.
    queue.advance();
    await nextTurn();
    this.#isOver = true;
    this.#session?.close();
    if (this.#session && this.#file !== undefined) await releaseClosedFiles(this.#file);
  }
}

/** Its classes extend Kysely's, which are there only once it has been loaded. */
function createDialect(): Dialect {
  class SqliteSyntax extends kysely.SqliteDriver {
    override async beginTransaction(connection: DatabaseConnection, settings?: TransactionSettings): Promise<void> {
      await connection.executeQuery(
        kysely.CompiledQuery.raw(settings?.accessMode === 'read only' ? 'begin deferred' : 'begin'),
      );
    }
  }

  /** Kysely 0.29 would put a queue of its own before the driver's, and a shutdown could not end the wait in that one. */
  class QueueingAdapter extends kysely.SqliteAdapter {
    readonly supportsMultipleConnections = true;
  }

  const dialect: Dialect = new kysely.SqliteDialect(undefined as never);
  dialect.createDriver = () => new SqliteSyntax(undefined as never);
  dialect.createAdapter = () => new QueueingAdapter();
  return dialect;
}

export function sqliteBackend(target: Target, context: OptionsContext): Backend {
  const file = target.mode === 'memory' ? undefined : fileOf(target, context);
  return { dialect: createDialect(), source: new SqliteSource(file, () => open(file, target, context)) };
}
