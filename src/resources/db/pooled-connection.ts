import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely';
import { codeOf } from '../../diagnostics/errors.js';
import type { Connector } from './connector.js';
import { type Cover, coversOf } from './covers.js';
import { terminate, watched } from './liveness.js';
import { GRACE_MS } from './patience.js';
import { isAnswer, type Session } from './session.js';

/** A connection that has lain idle for longer may have been dropped without our having heard of it yet. */
const TRUSTED_MS = 5;

/** A session as Kysely uses it. It knows whether a statement of the application may still be running in the server. */
export class PooledConnection implements DatabaseConnection {
  readonly connector: Connector;
  readonly session: Session;
  /** Keeps it from going back into the pool. */
  isSpoiled = false;
  /** While one is open: with the error at which the server has rolled it back, if it has. */
  transaction?: { failure?: unknown };
  readonly #covers: Set<Cover<PooledConnection>>;
  #last: 'done' | 'failed' | 'unanswered' = 'done';
  #answeredAt = Date.now();
  #turn: Promise<void> = Promise.resolve();
  #terminating?: Promise<boolean>;

  constructor(connector: Connector, session: Session) {
    this.connector = connector;
    this.session = session;
    this.#covers = coversOf(connector.context.app);
  }

  get mayBeRunning(): boolean {
    return this.#last === 'unanswered';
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
    if (this.transaction?.failure) throw this.transaction.failure;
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
      if (this.transaction && this.connector.queries.endsTransaction?.test(codeOf(error)))
        this.transaction.failure = error;
      throw error;
    }
  }

  #done(): void {
    this.#last = 'done';
    this.#answeredAt = Date.now();
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return this.inTurn(async () => {
      await this.#begin();
      const result = await this.#await(() => this.session.connection.executeQuery<Row>(query));
      this.#done();
      return result;
    });
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<Row>> {
    const endTurn = await this.#takeTurn();
    let unread: AsyncIterableIterator<QueryResult<Row>> | undefined;
    try {
      await this.#begin();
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
      await this.session.ask('select 1', Math.min(this.connector.endpoint.connectTimeoutMs, GRACE_MS));
      this.#done();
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
