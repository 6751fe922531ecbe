// As much of a statement as the pool must know. Whether a transaction is open, the server says.

/** `manual` is MySQL with `autocommit` off, where the next statement begins a transaction. */
export type TransactionStatus = 'none' | 'open' | 'failed' | 'manual';

export interface Transaction {
  /** Kysely has begun it, and will end it. */
  isManaged?: boolean;
  mayHaveWritten?: boolean;
  /** The error at which the server has rolled it back, and would commit each further statement alone. */
  failure?: unknown;
}

const ENDING = /^\s*(?:(commit|end)|rollback|abort)(?:\s+(?:work|transaction))?[\s;]*$/i;

export function endingOf(sql: string): 'commit' | 'rollback' | undefined {
  const match = ENDING.exec(sql);
  return match ? (match[1] ? 'commit' : 'rollback') : undefined;
}

export const mayBegin = (sql: string): boolean => /\b(?:begin|start\s+transaction|call|autocommit)\b/i.test(sql);

/** A `select` may call a function that writes. */
export const mayWrite = (sql: string): boolean =>
  !endingOf(sql) && !/^\s*(?:select|show|set|begin|start|savepoint)\b[^;(]*(?:;\s*)?$/i.test(sql);
