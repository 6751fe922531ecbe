import type { DatabaseConnection, Dialect } from 'kysely';
import type { ConnectionQueue, Slot } from './connection-queue.js';

/** One caller's use of a connection: for a query, a stream, a transaction or a `db.connection()`. */
export interface Lease extends DatabaseConnection {
  /** The transaction that is open on the connection, whoever began it. */
  readonly transaction?: { readonly mayHaveWritten?: boolean };
  /** Whether a `begin` would come within an open transaction. */
  readonly isInTransaction: boolean;
  /** Whether a stream has read all its rows by the time that it gives the first. */
  readonly buffersStreams: boolean;
  /**
   * Rolls back a transaction that this use of the connection has begun and left open, and gives whether it did. A `begin`
   * that was all of a successful use stays, as it does outside `db.connection()`.
   */
  endScope(hasFailed: boolean): Promise<boolean>;
  /** Makes sure that a transaction whose `rollback` has failed is never committed. */
  discard(): void;
  release(): Promise<void>;
}

/** Where the connections of a database come from: the driver's pool of a server, or SQLite's one. */
export interface Source {
  /** The most connections at a time. */
  readonly size: number;
  /** Counts the connections that nobody holds, but on which a raw transaction is open. */
  countKept(): number;
  /** Whether a raw transaction that spans calls may have written, and has not been committed. */
  hasUnsavedWrites(): boolean;
  /** Gives a kept connection first, unless the caller `isApart`. */
  lend(slot: Slot, request: { isApart?: boolean; queue: ConnectionQueue }): Promise<Lease>;
  /** Called as the shutdown begins, before the work under way gets its time. */
  stopRetrying?(): void;
  /** Cuts off all that is still open. */
  close(queue: ConnectionQueue): Promise<void>;
}

/** A kind of database: Kysely's SQL for it, and its connections. */
export interface Backend {
  readonly dialect: Dialect;
  readonly source: Source;
}
