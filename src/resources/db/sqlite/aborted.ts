import * as kysely from 'kysely';
import { messageOf } from '../../../diagnostics/errors.js';

/** The application's kysely may be from before these were added. */
const { AbortedTransactionError, markAsAbortedTransactionErrorOrThrow }: Partial<typeof kysely> = kysely;

/** For a statement in a transaction that SQLite has rolled back because of `cause`. */
export function abortedTransaction(cause: unknown): Error {
  return AbortedTransactionError
    ? new AbortedTransactionError({ cause })
    : new Error(`Transaction was aborted: ${messageOf(cause)}`, { cause });
}

/** Tells Kysely that the transaction in which `error` arose is over. */
export function markAborted(error: unknown): void {
  markAsAbortedTransactionErrorOrThrow?.(error);
}
