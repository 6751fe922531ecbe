import type { Kysely } from 'kysely';
import type { LendingDriver } from './driver.js';

/** Augment it with your tables, and every query is typed. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Tables {}

export type AnyTables = Record<string, Record<string, unknown>>;

export type Database = Kysely<[keyof Tables] extends [never] ? AnyTables : Tables>;

/**
 * The driver of each instance that `db` has made. A plugin or a test may put a Kysely of its own in its place.
 * @internal
 */
export const DRIVERS = new WeakMap<object, LendingDriver>();

/** A whole number that a double would round comes as text, on every database. */
export function numberIfExact(whole: string | bigint): number | string {
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : String(whole);
}
