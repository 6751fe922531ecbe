import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely';
import type { Slot } from './connection-queue.js';
import { kysely } from './libraries.js';
import type { Lease } from './source.js';

/**
 * What Kysely holds as a connection. Each use gets a new one, so that a late call cannot reach the next holder's
 * transaction, and it may be given back before Kysely does so.
 */
export class Loan implements DatabaseConnection {
  readonly lease: Lease;
  /** It serves a `db.connection()`, which may go on after a transaction or a stream. */
  isScoped = false;
  /** What ends the transaction that Kysely has begun: the end of a callback, or the program after `startTransaction`. */
  endedBy?: 'callback' | 'program';
  isRunning = false;
  isStreaming = false;
  readonly #slot: Slot;
  readonly #onRelease: () => void;
  #releasing?: Promise<void>;

  constructor(lease: Lease, slot: Slot, onRelease: () => void) {
    this.lease = lease;
    this.#slot = slot;
    this.#onRelease = onRelease;
    slot.setBusy(false);
  }

  get hasUnsavedWrites(): boolean {
    return !this.#releasing && Boolean(this.lease.transaction?.mayHaveWritten);
  }

  #setRunning(isRunning: boolean): void {
    this.isRunning = isRunning;
    this.#slot.setBusy(isRunning);
  }

  #throwIfReleased(): void {
    if (this.#releasing) throw new Error('Connection is already released');
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    this.#throwIfReleased();
    this.#setRunning(true);
    try {
      return await this.lease.executeQuery<Row>(query);
    } finally {
      this.#setRunning(false);
    }
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize: number): AsyncIterableIterator<QueryResult<Row>> {
    this.#throwIfReleased();
    this.#setRunning(true);
    this.isStreaming = true;
    try {
      for await (const chunk of this.lease.streamQuery<Row>(query, chunkSize)) {
        this.#setRunning(false);
        // The reader's loop may then run queries of its own.
        if (this.lease.buffersStreams) await this.releaseIfUnused();
        yield chunk;
        this.#setRunning(true);
      }
    } finally {
      this.isStreaming = false;
      this.#setRunning(false);
    }
  }

  /** Ends Kysely's transaction, if one is open. It never fails, which would hide the error that led to it. */
  async rollBack(): Promise<void> {
    if (!this.endedBy) return;
    this.endedBy = undefined;
    await this.executeQuery(kysely.CompiledQuery.raw('rollback')).catch(() => this.lease.discard());
  }

  async releaseIfUnused(): Promise<void> {
    if (!this.isScoped && !this.endedBy) await this.release();
  }

  release(): Promise<void> {
    // Kysely may have given its transaction up without a rollback.
    this.#releasing ??= this.rollBack()
      .then(() => this.lease.release())
      .finally(() => {
        this.#onRelease();
        this.#slot.free();
      });
    return this.#releasing;
  }
}
