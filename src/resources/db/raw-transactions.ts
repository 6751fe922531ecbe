import { connectionLost } from './errors.js';
import { endingOf, mayBegin, type Transaction } from './transactions.js';

interface Holder {
  readonly transaction?: Transaction;
  readonly mayBeRunning: boolean;
}

/** The transactions of one pool that a raw `begin` has left open for later calls. None may end unnoticed. */
export class RawTransactions<Connection extends Holder> {
  readonly #open = new Map<Connection, Transaction>();
  /** One whose connection has ended, until the program ends it too. */
  #lost?: { isTold: boolean; readonly mayHaveWritten?: boolean };

  has(connection: Connection): boolean {
    return this.#open.has(connection) && connection.transaction === this.#open.get(connection);
  }

  onRelease(connection: Connection): void {
    if (connection.transaction) this.#open.set(connection, connection.transaction);
    else this.#open.delete(connection);
  }

  onEnd(connection: Connection): void {
    if (this.has(connection))
      this.#lost = { isTold: connection.mayBeRunning, mayHaveWritten: connection.transaction?.mayHaveWritten };
    this.#open.delete(connection);
  }

  /** Where the first statement of a call must run, if not on the connection that it was lent. */
  route(sql: string, lent: Connection): Connection | undefined {
    if (lent.transaction) return undefined;
    const ending = endingOf(sql);
    // The transaction's own connection is busy with another call, and elsewhere a `commit` would do nothing.
    const owner = ending && [...this.#open.keys()].findLast((connection) => this.has(connection));
    const lost = this.#lost;
    if (owner || !lost) return owner;
    const mustTell = ending === 'commit' || (!ending && !lost.isTold);
    lost.isTold = true;
    if (ending || (!mustTell && mayBegin(sql))) this.#lost = undefined;
    if (mustTell) throw connectionLost('was closed within a transaction, which was rolled back');
    return undefined;
  }

  /** Whether writes have resolved that were never committed. */
  hasUnsavedWrites(): boolean {
    const all = [this.#lost, ...[...this.#open.keys()].map(({ transaction }) => transaction)];
    return all.some((transaction) => transaction?.mayHaveWritten);
  }
}
