import { BootwrightError } from '../../../diagnostics/errors.js';
import { numberIfExact } from '../database.js';
import type { Value } from './binding.js';

/** A whole number is bound as a bigint, since a number would be a float to SQLite. */
export function toSqlite(value: unknown): Value {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || value instanceof Uint8Array) return value;
  if (typeof value === 'boolean') return BigInt(value);
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? value : String(value);
  if (value instanceof Date) return value.toISOString();
  throw new BootwrightError({
    code: 'invalid-value',
    message: `SQLite cannot store a value of the type ${typeof value}`,
    hint: 'pass text, a number, a boolean, a Date or a Buffer; JSON.stringify an object first',
  });
}

export function fromSqlite(value: Value): unknown {
  if (typeof value === 'bigint') return numberIfExact(value);
  return value instanceof Uint8Array ? Buffer.from(value.buffer, value.byteOffset, value.length) : value;
}
