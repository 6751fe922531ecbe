import { type Dialect, Kysely } from 'kysely';
import type { ResourceContext } from '../../contract/definition.js';
import { withConnectionScopes } from './connection-scope.js';
import type { Database } from './database.js';
import type { ConnectionOptions } from './options.js';
import { createProfiler } from './profiler.js';
import { sqliteDialect } from './sqlite.js';
import type { Target } from './target.js';

export async function openDatabase(target: Target, context: ResourceContext<ConnectionOptions>): Promise<Database> {
  const dialect: Dialect =
    target.engine === 'sqlite'
      ? sqliteDialect(target, context)
      : await (await import('./server-dialect.js')).serverDialect(target, context);
  const driver = dialect.createDriver();
  dialect.createDriver = () => driver;
  const { profiler } = target;
  const isProfiled = typeof profiler === 'object' ? profiler.enabled : profiler;
  const db: Database = new Kysely({ dialect, log: isProfiled ? createProfiler(context) : undefined });
  // Kysely ignores a `destroy` that comes before the first query, and would still connect after it.
  const destroy = db.destroy.bind(db);
  db.destroy = () => {
    driver.init = () => Promise.reject(new Error('driver has already been destroyed'));
    return destroy();
  };
  const connecting = context.options.lazy ? undefined : db.connection().execute(async () => {});
  await connecting?.catch(async (error: unknown) => {
    await db.destroy().catch(() => {});
    throw error;
  });
  return withConnectionScopes(db);
}
