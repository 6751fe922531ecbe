// As much of a statement as the pool must know. Whether a transaction is open, the server says.

/** `manual` is MySQL with `autocommit` off, where the next statement begins a transaction. */
export type TransactionStatus = 'none' | 'open' | 'failed' | 'manual';

export interface Transaction {
  mayHaveWritten?: boolean;
  /** The error at which the server has rolled it back, and would commit each further statement alone. */
  failure?: unknown;
}

/** Skips the blanks, semicolons and comments at the beginning. PostgreSQL's comments nest, and MySQL runs a `/*!`. */
function skipComments(sql: string): string {
  const gap = /[\s;]+|(?:--|#)[^\n]*|\/\*(?!!)/y;
  const bracket = /\/\*|\*\//g;
  let at = 0;
  for (let found = gap.exec(sql); found; found = gap.exec(sql)) {
    bracket.lastIndex = gap.lastIndex;
    for (let depth = found[0] === '/*' ? 1 : 0; depth > 0; ) {
      const next = bracket.exec(sql)?.[0];
      if (!next) return sql.slice(at);
      depth += next === '/*' ? 1 : -1;
    }
    at = gap.lastIndex = bracket.lastIndex;
  }
  return sql.slice(at);
}

const ENDING =
  /^(?:(commit|end)|rollback|abort)(?:\s+(?:work|transaction))?(?:\s+and\s+(?:no\s+)?chain)?(?:\s+(?:no\s+)?release)?/i;

/** Tells how `sql` ends a transaction, if that is all that it does. */
export function endingOf(sql: string): 'commit' | 'rollback' | undefined {
  const statement = skipComments(sql);
  const match = ENDING.exec(statement);
  if (!match || skipComments(statement.slice(match[0].length)) !== '') return undefined;
  return match[1] ? 'commit' : 'rollback';
}

/** Whether the first statement of `sql` asks to keep the writes of a transaction. */
export const asksToCommit = (sql: string): boolean =>
  /^(?:commit|end|prepare\s+transaction)\b/i.test(skipComments(sql));

export const mayBegin = (sql: string): boolean => /\b(?:begin|start\s+transaction|call|autocommit)\b/i.test(sql);

/** A `select` may call a function that writes. */
export const mayWrite = (sql: string): boolean =>
  !endingOf(sql) && !/^(?:select|show|set|begin|start|savepoint)\b[^;(]*(?:;\s*)?$/i.test(skipComments(sql));
