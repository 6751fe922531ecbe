// The packages that a database needs, any of which may not be installed.
import type * as Kysely from 'kysely';
import { missingLibrary } from '../missing-library.js';
import type { Target } from './target.js';

export const SQLITE_PACKAGE = '@photostructure/sqlite';

/** Whether Node has a SQLite of its own that prints no warning. */
export function hasBuiltInSqlite(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return major > 25 || (major === 25 && minor >= 7) || (major === 24 && minor >= 15);
}

/** The packages that an engine needs beside Kysely. */
export function driversOf(engine: Target['engine']): string[] {
  if (engine === 'postgres') return ['pg'];
  if (engine === 'mysql') return ['mysql2'];
  return hasBuiltInSqlite() ? [] : [SQLITE_PACKAGE];
}

/** Kysely's exports. They are there once `loadKysely` has resolved, so no module may use them as it loads. */
export let kysely: typeof Kysely;

/** If Kysely is missing, the error also names the driver that `engine` lacks. */
export async function loadKysely(engine?: Target['engine']): Promise<void> {
  kysely ??= await import('kysely').catch(missingLibrary('kysely', engine ? driversOf(engine) : []));
}
