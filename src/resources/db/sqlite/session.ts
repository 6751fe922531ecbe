import { BootwrightError } from '../../../diagnostics/errors.js';
import { codeOf } from '../../../values/kinds.js';
import { abortedTransaction, markAborted } from '../errors.js';
import type { NativeDatabase } from './binding.js';
import { isBusy } from './errors.js';
import { type Result, Statements } from './statements.js';
import { READS, type Syntax, WRITES, wordsOf } from './syntax.js';
import { Turns } from './turns.js';

/** One caller's use of the connection: for a query, a transaction or a `db.connection()`. */
export interface Use {
  queries: number;
  /** Why its transaction was rolled back under it. Its further statements would each commit alone. */
  lostTo?: unknown;
}

interface Transaction {
  readonly owner: Use;
  readonly isDeferred: boolean;
  hasRead?: boolean;
  mayHaveWritten?: boolean;
}

const CHANGES = new Set([...WRITES, 'create', 'alter', 'drop']);
const COMMITS = new Set(['commit', 'end', 'release']);
const NO_ROWS: Result = { rows: [] };

const shutDown = (what: string): BootwrightError =>
  new BootwrightError({ code: 'aborted', message: `the SQLite connection has been destroyed, ${what}` });

/**
 * The locks and transactions of one connection. SQLite's own wait for a lock would block the thread, and with it a
 * holder in this process, so it is off and a statement is tried again instead.
 */
export class SqliteSession {
  readonly turns = new Turns();
  readonly #database: NativeDatabase;
  readonly #statements: Statements;
  /** Whether it has a file, which others may want too. */
  readonly isShared: boolean;
  #busyTimeoutMs = 10_000;
  #transaction: Transaction | undefined;
  /** The last transaction was rolled back without being asked, so its owner's `rollback` is no mistake. */
  #isUndone = false;
  #state: 'new' | 'ready' | 'closed' = 'new';

  constructor(database: NativeDatabase, isShared: boolean) {
    this.#database = database;
    this.#statements = new Statements(database);
    this.isShared = isShared;
    try {
      this.#setUp();
    } catch (error) {
      // Then the file is a database, and the first query can do the waiting.
      if (!isBusy(error)) throw error;
    }
  }

  async query(use: Use, sql: string, parameters: readonly unknown[]): Promise<Result> {
    const syntax = this.#statements.syntaxOf(sql);
    const { verb, tokens } = syntax;
    // Queries that were in the queue at the shutdown must all be done within one turn.
    if (use.queries++ > 0 || !this.turns.isStopping) await this.turns.yieldIfDue();
    if (verb === 'rollback' && (this.#isUndone || use.lostTo) && !tokens.some(({ word }) => word === 'to')) {
      this.#isUndone = false;
      if (!this.turns.isStopping) use.lostTo = undefined;
      return NO_ROWS;
    }
    if (verb === 'begin' && !this.turns.isStopping) use.lostTo = undefined;
    if (use.lostTo) throw abortedTransaction(use.lostTo);
    const isWrite = !READS.has(verb);
    if (isWrite && this.isShared && !this.#transaction) await this.turns.beforeWriting();
    try {
      if (this.#state === 'new') await this.#whenFree(() => this.#setUp());
      const result = await this.#dispatch(use, sql, parameters, syntax);
      if (CHANGES.has(verb)) this.#isUndone = false;
      if (this.#transaction) {
        this.#transaction.hasRead ||= READS.has(verb);
        this.#transaction.mayHaveWritten ||= CHANGES.has(verb);
      }
      return result;
    } catch (error) {
      this.#recover(use, verb, error);
      throw error;
    } finally {
      if (verb === 'rollback') this.#statements.forget();
      if (isWrite) this.turns.afterWriting();
    }
  }

  get transaction(): Readonly<Transaction> | undefined {
    return this.#transaction;
  }

  /** A raw `begin` may outlast its query. One that outlasts a `db.connection()` would swallow the writes of others. */
  endScope(use: Use, hasFailed: boolean): boolean {
    const isLeftOpen = this.#transaction?.owner === use && (hasFailed || use.queries > 1);
    if (isLeftOpen) this.#undo();
    return isLeftOpen;
  }

  /** Ends all waits and the open transaction. The further statements of `holder`, which were part of it, fail. */
  stop(holder: Use | undefined): void {
    this.turns.stop();
    if (this.#transaction && holder) holder.lostTo = shutDown('and its open transaction was rolled back');
    this.#undo();
  }

  close(): void {
    if (this.#state === 'closed') return;
    this.#state = 'closed';
    this.#statements.forget();
    this.#database.close();
  }

  #setUp(): void {
    // The package's default would not sync each commit to a WAL. This also shows whether the file is a database.
    this.#statements.pragma('synchronous = full');
    this.#statements.pragma('temp_store = memory');
    this.#state = 'ready';
  }

  async #dispatch(use: Use, sql: string, parameters: readonly unknown[], syntax: Syntax): Promise<Result> {
    const { verb, tokens } = syntax;
    const run = (): Result => this.#statements.run(sql, parameters, syntax);
    const transaction = this.#transaction;
    if (verb === 'pragma' && tokens.some(({ word }) => word === 'busy_timeout')) return this.#withBusyTimeout(run);
    if (transaction) {
      // The holder of the write lock waits for our read to end, or has made it stale.
      const isDeadlock = transaction.isDeferred && transaction.hasRead && !READS.has(verb) && !COMMITS.has(verb);
      return this.#whenFree(() => this.#tracking(transaction, run), isDeadlock ? 0 : undefined);
    }
    if (verb === 'begin' || verb === 'savepoint') {
      const isPlain = /^begin(?: transaction)?$/.test(wordsOf(tokens));
      const isDeferred = !isPlain && !/^begin (?:immediate|exclusive)/.test(wordsOf(tokens));
      return this.#begin({ owner: use, isDeferred }, isPlain ? undefined : run);
    }
    return CHANGES.has(verb) ? this.#writeAlone(use, run) : this.#whenFree(run);
  }

  async #writeAlone(use: Use, run: () => Result): Promise<Result> {
    try {
      return this.#now(run);
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    // Only a `commit` keeps new readers out while it waits for the present ones, and keeps the work that was done.
    const transaction = { owner: use, isDeferred: false };
    await this.#begin(transaction);
    try {
      return await this.#whenFree(() => this.#tracking(transaction, run));
    } finally {
      // Also after a failure, which has undone as much as its conflict clause says.
      await this.#commitOwn(use);
    }
  }

  /** By default it takes the write lock now: a transaction that has read can no longer wait for it. */
  #begin(transaction: Transaction, begin?: () => Result): Promise<Result> {
    return this.#whenFree(() => {
      if (this.turns.isStopping) throw shutDown('so no transaction can begin');
      const result = begin ? begin() : this.#beginImmediate();
      this.#transaction = transaction;
      this.#isUndone = false;
      return result;
    });
  }

  #beginImmediate(): Result {
    try {
      return this.#statements.run('begin immediate');
    } catch (error) {
      if (!codeOf(error).startsWith('SQLITE_READONLY')) throw error;
      return this.#statements.run('begin');
    }
  }

  async #commitOwn(use: Use): Promise<void> {
    try {
      await this.#whenFree(() => {
        if (use.lostTo) throw use.lostTo;
        if (this.#database.isTransaction) this.#statements.run('commit');
      });
      this.#transaction = undefined;
    } catch (error) {
      this.#undo();
      throw error;
    }
  }

  /** Runs a statement of `transaction`, which a shutdown may have ended since the last try. */
  #tracking(transaction: Transaction, run: () => Result): Result {
    if (this.#transaction !== transaction) throw shutDown('and its open transaction was rolled back');
    const result = run();
    if (!this.#database.isTransaction) this.#transaction = undefined;
    return result;
  }

  #recover(use: Use, verb: string, error: unknown): void {
    if (!this.#transaction) return;
    if (!this.#database.isTransaction) {
      this.#undo();
      use.lostTo = error;
      markAborted(error);
    } else if (COMMITS.has(verb) && codeOf(error) !== 'SQLITE_ERROR') {
      // SQLite leaves it open, and later writes would resolve without ever being committed.
      this.#undo();
    }
  }

  #undo(): void {
    if (!this.#transaction) return;
    if (this.#database.isTransaction) this.#database.exec('rollback');
    this.#statements.forget();
    this.#transaction = undefined;
    this.#isUndone = true;
  }

  /** Lets the pragma read and set our time limit in place of SQLite's. */
  #withBusyTimeout(run: () => Result): Result {
    this.#now(() => this.#statements.pragma(`busy_timeout = ${this.#busyTimeoutMs}`));
    try {
      return run();
    } finally {
      this.#busyTimeoutMs = Number(this.#statements.pragma('busy_timeout'));
      this.#statements.pragma('busy_timeout = 0');
    }
  }

  #now<T>(run: () => T): T {
    if (this.#state === 'closed') throw shutDown('so the query was not run');
    return run();
  }

  /** The limit is for one holder of the lock. It starts again whenever another connection has committed. */
  async #whenFree<T>(run: () => T, limitMs = this.#busyTimeoutMs): Promise<T> {
    let since = performance.now();
    let version: unknown;
    for (;;) {
      try {
        return this.#now(run);
      } catch (error) {
        if (!isBusy(error)) throw error;
        if (this.turns.isStopping) throw shutDown('while the query waited for a lock');
        const seen = this.#dataVersion() ?? version;
        if (seen !== (version ?? seen)) since = performance.now();
        version = seen;
        if (performance.now() - since >= limitMs) throw error;
      }
      await this.turns.poll();
    }
  }

  #dataVersion(): unknown {
    // Within a transaction, reading it would take a lock and keep it.
    if (this.#transaction) return undefined;
    try {
      return this.#statements.pragma('data_version');
    } catch {
      return undefined;
    }
  }
}
