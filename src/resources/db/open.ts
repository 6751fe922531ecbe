import type { ResourceContext } from '../../contract/definition.js';
import type { Database } from './database.js';
import { LendingDriver } from './driver.js';
import { createInstance } from './instance.js';
import { loadKysely } from './libraries.js';
import type { ConnectionOptions } from './options.js';
import { createProfiler } from './profiler.js';
import { sqliteBackend } from './sqlite.js';
import type { Target } from './target.js';

export async function openDatabase(target: Target, context: ResourceContext<ConnectionOptions>): Promise<Database> {
  await loadKysely(target.engine);
  const { dialect, source } =
    target.engine === 'sqlite'
      ? sqliteBackend(target, context)
      : await (await import('./pool.js')).serverBackend(target, context);
  const driver = new LendingDriver(source, dialect.createDriver(), target, context);
  const { profiler } = target;
  const isProfiled = typeof profiler === 'object' ? profiler.enabled : profiler;
  const db = createInstance(dialect, driver, context, isProfiled ? createProfiler(context) : undefined);
  try {
    if (!context.options.lazy) await db.getExecutor().provideConnection(async () => {});
  } catch (error) {
    await driver.destroy().catch(() => {});
    throw error;
  }
  return db;
}
