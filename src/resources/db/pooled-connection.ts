import { AbortedTransactionError, type CompiledQuery, type QueryResult } from 'kysely';
import { codeOf } from '../../standalone/values.js';
import type { ScopedConnection } from './connection-scope.js';
import type { Connector } from './connector.js';
import { type Cover, coversOf } from './covers.js';
import { terminate, watched } from './liveness.js';
import { GRACE_MS, settlesWithin } from './patience.js';
import type { RawTransactions } from './raw-transactions.js';
import { isAnswer, type Session } from './session.js';
import { endingOf, mayBegin, mayWrite, type Transaction } from './transactions.js';

/** A connection that has lain idle for longer may have been dropped without our having heard of it yet. */
const TRUSTED_MS = 5;

/** A session as Kysely uses it. It knows whether a statement of the application may still be running in the server. */
export class PooledConnection implements ScopedConnection {
  readonly connector: Connector;
  readonly session: Session;
  /** Keeps it from going back into the pool. */
  isSpoiled = false;
  transaction?: Transaction;
  readonly #raw: RawTransactions<PooledConnection>;
  /** Since it was last lent: the statements that were asked for, and the transaction that it came with. */
  #use: { statements: number; readonly inherited?: Transaction } = { statements: 0 };
  readonly #covers: Set<Cover<PooledConnection>>;
  #last: 'done' | 'failed' | 'unanswered' = 'done';
  #answeredAt = Date.now();
  #turn: Promise<void> = Promise.resolve();
  #terminating?: Promise<boolean>;

  constructor(connector: Connector, session: Session, raw: RawTransactions<PooledConnection>) {
    this.#raw = raw;
    this.connector = connector;
    this.session = session;
    this.#covers = coversOf(connector.context.app);
  }

  get mayBeRunning(): boolean {
    return this.#last === 'unanswered';
  }

  lend(): void {
    this.#use = { statements: 0, inherited: this.transaction };
  }

  /** Gives the function that ends the turn. */
  #takeTurn(): Promise<() => void> {
    return new Promise((grant) => {
      // A stream that nobody reads any more never ends its turn.
      this.#turn = this.#turn.then(() =>
        this.session.guard(() => new Promise<void>(grant)).catch(() => grant(() => {})),
      );
    });
  }

  /** Runs `work` between two statements of the application. */
  async inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const endTurn = await this.#takeTurn();
    return work().finally(endTurn);
  }

  async #begin(): Promise<void> {
    // After a failure in a transaction, PostgreSQL takes nothing but a rollback.
    if (this.#last !== 'failed') for (const cover of this.#covers) await cover(this);
    if (this.session.end) throw this.session.end.reason;
    this.#last = 'unanswered';
  }

  async #await<Result>(call: () => Promise<Result>): Promise<Result> {
    try {
      return await watched(this.connector, this.session, call);
    } catch (error) {
      if (isAnswer(error)) this.#last = 'failed';
      throw error;
    }
  }

  /** Follows the server's word on the transaction, after `sql` has ended. */
  #track(sql: string): void {
    // With `autocommit` off, the next transaction begins as one ends.
    if (this.session.status === 'none' || endingOf(sql)) this.transaction = undefined;
    if (this.session.status === 'none') return;
    this.transaction ??= {};
    this.transaction.mayHaveWritten ||= mayWrite(sql);
  }

  async #trackFailure(sql: string, error: unknown): Promise<void> {
    const { session, transaction, connector } = this;
    if (!isAnswer(error) || !(transaction || mayBegin(sql))) return;
    await session.ask(connector.queries.askStatus).catch(() => (this.isSpoiled = true));
    if (transaction && session.status !== 'open' && connector.queries.endsTransaction?.test(codeOf(error)))
      transaction.failure = error;
    else this.#track(sql);
  }

  async #rollBack(): Promise<void> {
    await this.#await(() => this.session.ask('rollback', Infinity));
    this.#track('rollback');
  }

  #route(sql: string): PooledConnection {
    return (this.#use.statements++ === 0 && this.#raw.route(sql, this)) || this;
  }

  #done(): void {
    this.#last = 'done';
    this.#answeredAt = Date.now();
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const connection = this.#route(query.sql);
    return connection.inTurn(() => connection.#execute(query));
  }

  async #execute<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const ending = endingOf(query.sql);
    const { failure, isManaged } = this.transaction ?? {};
    if (failure && ending === 'commit' && !isManaged) await this.#rollBack();
    if (failure && ending !== 'rollback') throw failure;
    // PostgreSQL takes such a `commit` for a rollback, and gives no error.
    const isInVain = ending === 'commit' && this.session.status === 'failed';
    await this.#begin();
    const result = await this.#await(() => this.session.connection.executeQuery<Row>(query)).catch(async (error) => {
      await this.#trackFailure(query.sql, error);
      throw error;
    });
    this.#done();
    this.#track(query.sql);
    if (isInVain) throw new AbortedTransactionError();
    return result;
  }

  async endScope(hasFailed: boolean): Promise<boolean> {
    const isLeftOpen = (): boolean => this.transaction !== undefined && this.transaction !== this.#use.inherited;
    // A `commit` that was not awaited gets its turn, but a stream that nobody reads would keep it for ever.
    const isIdle =
      !isLeftOpen() ||
      (await settlesWithin(
        GRACE_MS,
        this.inTurn(async () => {}),
      ));
    const { transaction, session } = this;
    if (!isLeftOpen() || !(hasFailed || this.#use.statements > 1 || transaction?.mayHaveWritten)) return false;
    const isLost = session.status !== 'manual' || Boolean(transaction?.failure);
    if (isIdle) await this.inTurn(() => this.#rollBack()).catch(() => {});
    this.isSpoiled ||= !isIdle || session.status !== 'none';
    this.transaction = undefined;
    return isLost;
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<Row>> {
    this.#route(query.sql);
    const endTurn = await this.#takeTurn();
    let unread: AsyncIterableIterator<QueryResult<Row>> | undefined;
    try {
      if (this.transaction?.failure) throw this.transaction.failure;
      await this.#begin();
      this.#track(query.sql);
      const chunks = this.session.connection.streamQuery<Row>(query, chunkSize);
      for (;;) {
        const chunk = await this.#await(() => chunks.next());
        if (chunk.done) break;
        unread = chunks;
        yield chunk.value;
        unread = undefined;
      }
      // Kysely takes a MySQL stream that was cut short for one that has ended. A session that answers was not cut.
      await this.#await(() => this.session.ask('select 1'));
      this.#done();
    } catch (error) {
      await this.#trackFailure(query.sql, error);
      throw error;
    } finally {
      // The reader has left early. A write is committed only now, and that may fail.
      await (unread ? this.#await(async () => unread?.return?.()) : Promise.resolve()).finally(endTurn);
    }
  }

  /** Takes it out of the pool's store. Rejects unless it is known to be alive. */
  revive(): Promise<void> {
    return this.inTurn(async () => {
      await this.session.unpark();
      if (this.#last === 'done' && Math.abs(Date.now() - this.#answeredAt) <= TRUSTED_MS) return;
      const { queries, endpoint } = this.connector;
      // In a transaction that has failed, PostgreSQL would refuse a `select`.
      const ping = this.transaction ? queries.askStatus : 'select 1';
      await this.session.ask(ping, Math.min(endpoint.connectTimeoutMs, GRACE_MS));
      if (this.session.status !== 'failed') this.#done();
    });
  }

  /** Ends the server's side of a session that was cut off. Gives whether it has ended; if not, it can be tried again. */
  terminate(): Promise<boolean> {
    this.#terminating ??= terminate(this.connector, this.session).then((isGone) => {
      if (isGone) this.#last = 'failed';
      else this.#terminating = undefined;
      return isGone;
    });
    return this.#terminating;
  }
}
