import type { NativeDatabase, Value } from './binding.js';

/** SQLite has the `regexp` operator but leaves its function to the host, and a table may have `default (uuid())`. */
export function addFunctions(database: NativeDatabase): void {
  const textOf = (value: Value): string => String(value instanceof Uint8Array ? Buffer.from(value) : value);
  for (const [name, flags] of Object.entries({ regexp: 's', regexpi: 'is' })) {
    database.function(name, { deterministic: true, useBigIntArguments: true }, (pattern, text) =>
      pattern === null || text === null ? null : BigInt(new RegExp(textOf(pattern), flags).test(textOf(text))),
    );
  }
  database.function('uuid', {}, () => crypto.randomUUID());
}
