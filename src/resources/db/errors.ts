import type { OptionsContext } from '../../contract/definition.js';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { warner } from '../warnings.js';
import { kysely } from './libraries.js';
import { STALL_MS } from './patience.js';

/** The application's kysely may be from before it knew of aborted transactions. */
type AnyKysely = Partial<typeof kysely>;

/** For a statement in a transaction that the database has rolled back, because of `cause` if that is known. */
export function abortedTransaction(cause?: unknown): Error {
  const { AbortedTransactionError }: AnyKysely = kysely;
  if (AbortedTransactionError) return new AbortedTransactionError({ cause });
  return new Error(`Transaction was aborted${cause ? `: ${messageOf(cause)}` : ''}`, { cause });
}

/** Tells Kysely that the transaction in which `error` arose is over. */
export function markAborted(error: unknown): void {
  const { markAsAbortedTransactionErrorOrThrow }: AnyKysely = kysely;
  markAsAbortedTransactionErrorOrThrow?.(error);
}

/** It has Kysely's words, since a caller may get either. */
export const destroyed = (): Error => new Error('driver has already been destroyed');

export function connectionLost(why: string): BootwrightError {
  const hint = 'a write that was under way may have taken effect; look before you repeat it';
  return new BootwrightError({ code: 'connection-lost', message: `the connection to the database ${why}`, hint });
}

export function uncommitted(
  message: string,
  hint = 'commit it on every path, or use db.transaction()',
): BootwrightError {
  return new BootwrightError({ code: 'uncommitted', message, hint });
}

const WAIT_HINT = 'within a transaction run every query on trx, and none on db; end each transaction and stream';

export function stalled(what: string, hint = WAIT_HINT): BootwrightError {
  return new BootwrightError({
    code: 'pool-stalled',
    message: `a query has waited ${STALL_MS / 1000} s for ${what}`,
    hint,
  });
}

export function poolTimeout(name: string, ms: number): BootwrightError {
  const message = `${name} had no free connection within ${ms} ms`;
  return new BootwrightError({
    code: 'pool-timeout',
    message,
    hint: `${WAIT_HINT}; on a server, a larger poolSize may help`,
  });
}

export function warnOf(context: OptionsContext, { code, reason: message, hint }: BootwrightError): void {
  warner(context)([], { severity: 'warning', code, message, hint });
}
