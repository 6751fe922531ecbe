import type { Kysely } from 'kysely';

/** Augment it with your tables, and every query is typed. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Tables {}

export type AnyTables = Record<string, Record<string, unknown>>;

export type Database = Kysely<[keyof Tables] extends [never] ? AnyTables : Tables>;
