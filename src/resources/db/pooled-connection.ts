import type { CompiledQuery, QueryResult } from 'kysely';
import { codeOf } from '../../values/kinds.js';
import type { Connector } from './connector.js';
import { type Cover, coversOf } from './covers.js';
import { abortedTransaction, connectionLost, stalled, warnOf } from './errors.js';
import { terminate, watched } from './liveness.js';
import { GRACE_MS, settlesWithin } from './patience.js';
import type { RawTransactions } from './raw-transactions.js';
import { isAnswer, type ServerSession } from './session.js';
import type { Lease } from './source.js';
import { asksToCommit, endingOf, mayBegin, mayWrite, type Transaction } from './transactions.js';

/** A connection that has lain idle for longer may have been dropped without our having heard of it yet. */
const TRUSTED_MS = 5;

/** What a connection needs of its pool. */
export interface Home {
  readonly connector: Connector;
  readonly raw: RawTransactions<PooledConnection>;
  takeBack(connection: PooledConnection): void;
  /** Whether the server's session of that id is one of the pool's. */
  owns(id: number): boolean;
  /** Has each connection replaced as soon as no transaction is open on it. */
  retireAll(): void;
}

/** A session as Kysely uses it. It knows whether a statement of the application may still be running in the server. */
export class PooledConnection implements Lease {
  readonly buffersStreams = false;
  readonly connector: Connector;
  readonly session: ServerSession;
  /** Keeps it from being lent again: at once, or once its transaction has ended. */
  retires?: 'now' | 'after-transaction';
  transaction?: Transaction;
  readonly #home: Home;
  /** Since it was last lent: the statements that were asked for, and the transaction that it came with. */
  #use: { statements: number; readonly inherited?: Transaction; readonly isApart?: boolean } = { statements: 0 };
  readonly #covers: Set<Cover<PooledConnection>>;
  #last: 'done' | 'failed' | 'unanswered' = 'done';
  #answeredAt = Date.now();
  #turn: Promise<void> = Promise.resolve();
  #terminating?: Promise<boolean>;

  constructor(session: ServerSession, home: Home) {
    this.#home = home;
    this.connector = home.connector;
    this.session = session;
    this.#covers = coversOf(home.connector.context.app);
  }

  get isRetired(): boolean {
    return this.retires === 'now' || (this.retires === 'after-transaction' && !this.transaction);
  }

  get isInTransaction(): boolean {
    return this.transaction !== undefined && this.session.status !== 'manual';
  }

  get mayBeRunning(): boolean {
    return this.#last === 'unanswered';
  }

  lend(isApart?: boolean): void {
    this.#use = { statements: 0, inherited: this.transaction, isApart };
  }

  discard(): void {
    this.transaction = undefined;
    this.session.cut(connectionLost('was closed'));
  }

  async release(): Promise<void> {
    this.#home.takeBack(this);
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
      return await watched(this.connector, this.session, call, (admin) => this.#warnIfSelfBlocked(admin));
    } catch (error) {
      if (isAnswer(error)) this.#last = 'failed';
      throw error;
    }
  }

  async #warnIfSelfBlocked(admin: ServerSession): Promise<void> {
    const { queries, context } = this.connector;
    const blockers = await (queries.idleBlockers
      ? admin.ask(queries.idleBlockers(Number(this.session.identity?.id)))
      : []);
    if (!blockers.some(({ id }) => this.#home.owns(Number(id)))) return;
    warnOf(context, stalled('a lock that an idle transaction of this application holds'));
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
    // After a failover the address leads to another server, which takes writes.
    if (connector.server.readOnly.test(codeOf(error))) this.#home.retireAll();
    if (!isAnswer(error) || !(transaction || mayBegin(sql))) return;
    await session.ask(connector.queries.askStatus).catch(() => (this.retires = 'now'));
    if (transaction && session.status !== 'open' && connector.queries.endsTransaction?.test(codeOf(error)))
      transaction.failure = error;
    else this.#track(sql);
  }

  async #rollBack(): Promise<void> {
    await this.#await(() => this.session.ask('rollback', Infinity));
    this.#track('rollback');
  }

  #route(sql: string): PooledConnection {
    const isFirst = this.#use.statements++ === 0;
    return (isFirst && !this.#use.isApart && this.#home.raw.route(sql, this)) || this;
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
    const failure = this.transaction?.failure;
    if (failure && ending === 'commit') await this.#rollBack();
    if (failure && ending !== 'rollback') throw failure;
    // PostgreSQL takes such a `commit` for a rollback, and gives no error.
    const isInVain = this.session.status === 'failed' && asksToCommit(query.sql);
    await this.#begin();
    const result = await this.#await(() => this.session.connection.executeQuery<Row>(query)).catch(async (error) => {
      await this.#trackFailure(query.sql, error);
      throw error;
    });
    this.#done();
    this.#track(query.sql);
    if (isInVain) throw abortedTransaction();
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
    if (!isIdle || session.status !== 'none') this.retires = 'now';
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
      this.#done();
    } catch (error) {
      await this.#trackFailure(query.sql, error);
      throw error;
    } finally {
      // The reader has left early. A write is committed only now, and that may fail.
      await (unread ? this.#await(async () => unread?.return?.()) : Promise.resolve()).finally(endTurn);
    }
  }

  /** Rejects unless it is known to be alive. */
  revive(): Promise<void> {
    return this.inTurn(async () => {
      if (this.session.end) throw this.session.end.reason;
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
