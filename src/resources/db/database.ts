import type { Kysely } from 'kysely';

/** Augment it with your tables, and every query is typed. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Tables {}

export type AnyTables = Record<string, Record<string, unknown>>;

export type Database = Kysely<[keyof Tables] extends [never] ? AnyTables : Tables>;

/** A whole number that a double would round comes as text, on every database. */
export function numberIfExact(whole: string | bigint): number | string {
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);
}
