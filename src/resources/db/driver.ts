import type { CompiledQuery, Driver, QueryCompiler, TransactionSettings } from 'kysely';
import type { OptionsContext } from '../../contract/definition.js';
import { atExit, cancelAtExit } from '../log/at-exit.js';
import { ConnectionQueue, type Request } from './connection-queue.js';
import { destroyed, uncommitted, warnOf } from './errors.js';
import { kysely } from './libraries.js';
import { Loan } from './loan.js';
import { GRACE_MS, settlesWithin } from './patience.js';
import type { Source } from './source.js';
import type { Target } from './target.js';

type Savepoint = [loan: Loan, name: string, compile: QueryCompiler['compileQuery']];

const neverCommitted = (hint?: string): Error =>
  uncommitted('a transaction was never committed, and its writes were rolled back', hint);

/** What Kysely calls, on every database: it lends connections in turn, and lets no transaction end unnoticed. */
export class LendingDriver implements Driver {
  readonly #source: Source;
  /** Kysely's driver for this database, which knows the SQL of transactions and is never connected. */
  readonly #syntax: Driver;
  readonly #context: OptionsContext;
  readonly #queue: ConnectionQueue;
  /** Those that the program has, and how many more it waits for. The log tells of its own unwritten entries. */
  readonly #loans = new Set<Loan>();
  #awaitedLoans = 0;
  #destroying?: Promise<void>;

  constructor(source: Source, syntax: Driver, target: Target, context: OptionsContext) {
    this.#source = source;
    this.#syntax = syntax;
    this.#context = context;
    this.#queue = new ConnectionQueue({
      name: context.name,
      size: source.size,
      timeoutMs: target.poolTimeoutMs ?? target.connectionTimeoutMillis,
      countKept: () => source.countKept(),
      warn: (stall) => warnOf(context, stall),
    });
  }

  /** For a process that ends without a shutdown. A process warning would come too late by then. */
  readonly #warnAtExit = (): void => {
    const loans = [...this.#loans];
    const isUnsaved = this.#source.hasUnsavedWrites() || loans.some((loan) => loan.hasUnsavedWrites);
    if (!isUnsaved && this.#awaitedLoans === 0 && !loans.some((loan) => loan.isRunning)) return;
    const what = isUnsaved
      ? 'within a transaction, so its writes are lost'
      : 'before a query, whose writes may be lost';
    const message = `${this.#context.name}: the process has ended ${what}`;
    process.stderr.write(`warning[uncommitted]: ${message}\n  hint: await each query and commit first\n`);
  };

  async init(): Promise<void> {}

  async acquireConnection(): Promise<Loan> {
    if (this.#destroying) throw destroyed();
    atExit(this.#warnAtExit);
    this.#awaitedLoans++;
    try {
      const loan = await this.#lend({ atStall: 'warn' });
      this.#loans.add(loan);
      return loan;
    } finally {
      this.#awaitedLoans--;
      this.#leaveExitIfIdle();
    }
  }

  /** The process is listened to only while its exit could lose something. */
  #leaveExitIfIdle(): void {
    if (this.#awaitedLoans + this.#loans.size === 0 && !this.#source.hasUnsavedWrites()) cancelAtExit(this.#warnAtExit);
  }

  async #lend(request: Request): Promise<Loan> {
    const slot = await this.#queue.enter(request);
    try {
      const lease = await this.#source.lend(slot, { isApart: request.isApart, queue: this.#queue });
      const loan: Loan = new Loan(lease, slot, () => {
        this.#loans.delete(loan);
        this.#leaveExitIfIdle();
      });
      return loan;
    } catch (error) {
      slot.free();
      throw error;
    }
  }

  releaseConnection(loan: Loan): Promise<void> {
    return loan.release();
  }

  async #execute(query: CompiledQuery, request: Request): Promise<void> {
    const loan = await this.#lend(request);
    await loan.executeQuery(query).finally(() => loan.release());
  }

  /** Runs a statement outside every transaction of the program's, and past the profiler. It may have to wait for one. */
  executeApart(query: CompiledQuery): Promise<void> {
    return this.#execute(query, { isApart: true, atStall: 'wait' });
  }

  /** Whether such a statement is waiting for a connection. */
  get isHeldUp(): boolean {
    return this.#queue.hasWaitingErrand;
  }

  checkHealth(): Promise<void> {
    // On the connection of a raw transaction, the check would push the program's next call onto another.
    return this.#execute(kysely.CompiledQuery.raw('select 1'), { isApart: this.#source.size > 1, atStall: 'fail' });
  }

  async beginTransaction(loan: Loan, settings: TransactionSettings): Promise<void> {
    try {
      // Its commit or rollback would end the outer one too.
      if (loan.lease.isInTransaction)
        throw uncommitted('a transaction cannot begin while one from a raw begin is open');
      await this.#syntax.beginTransaction(loan, settings);
      loan.endedBy = 'callback';
    } catch (error) {
      // Older releases of Kysely keep the connection of a `startTransaction` that has failed.
      await loan.releaseIfUnused();
      throw error;
    }
  }

  async commitTransaction(loan: Loan): Promise<void> {
    try {
      await this.#syntax.commitTransaction(loan);
      loan.endedBy = undefined;
    } catch (error) {
      // After `startTransaction`, few programs roll back a commit that has failed.
      await loan.rollBack();
      await loan.releaseIfUnused();
      throw error;
    }
  }

  rollbackTransaction(loan: Loan): Promise<void> {
    return loan.rollBack();
  }

  async savepoint(...call: Savepoint): Promise<void> {
    await this.#syntax.savepoint?.(...call);
  }

  async rollbackToSavepoint(...call: Savepoint): Promise<void> {
    await this.#syntax.rollbackToSavepoint?.(...call);
  }

  async releaseSavepoint(...call: Savepoint): Promise<void> {
    await this.#syntax.releaseSavepoint?.(...call);
  }

  destroy(): Promise<void> {
    this.#destroying ??= this.#drain();
    return this.#destroying;
  }

  async #drain(): Promise<void> {
    this.#source.stopRetrying?.();
    await settlesWithin(GRACE_MS, this.#queue.drain());
    const unsaved = [...this.#loans].filter((loan) => loan.hasUnsavedWrites);
    const isRawLost = this.#source.hasUnsavedWrites();
    const isForgotten = unsaved.some(({ endedBy }) => endedBy === 'program');
    // A callback hears of the loss at its next statement, but it may never come to one.
    if (unsaved.some(({ endedBy, isRunning }) => endedBy !== 'program' && !isRunning))
      warnOf(
        this.#context,
        uncommitted('the shutdown has rolled back a transaction that was under way', 'await it first'),
      );
    await this.#source.close(this.#queue);
    cancelAtExit(this.#warnAtExit);
    if (isRawLost) throw neverCommitted();
    if (isForgotten) throw neverCommitted('end each startTransaction() with await trx.commit().execute()');
  }
}
