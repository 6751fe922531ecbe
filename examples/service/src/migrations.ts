import { defineResource } from 'bootwright';
import { type Migration, Migrator } from 'kysely';

/** In code, and not in a folder that is read at run time, so that a bundle has them too. */
const MIGRATIONS: Record<string, Migration> = {
  '001-orders': {
    up: (db) =>
      db.schema
        .createTable('orders')
        .addColumn('id', 'varchar(36)', (column) => column.primaryKey())
        .addColumn('item', 'text', (column) => column.notNull())
        .addColumn('status', 'varchar(16)', (column) => column.notNull())
        .addColumn('changed_at', 'bigint', (column) => column.notNull())
        .execute(),
  },
  '002-orders-by-status': {
    up: (db) => db.schema.createIndex('orders_by_status').on('orders').columns(['status', 'changed_at']).execute(),
  },
};

export const migrations = defineResource({
  type: 'migrations',
  dependsOn: ['db', 'log'],
  timeoutMs: 600_000,
  async init({ app, deps, signal }) {
    // Replicas start together: one migrates, and the others wait and then find nothing to do.
    const lock = await app.lock('migrations', { waitMs: 300_000, signal });
    try {
      const migrator = new Migrator({ db: deps.db, provider: { getMigrations: async () => MIGRATIONS } });
      const { error, results = [] } = await migrator.migrateToLatest();
      if (error) throw error;
      const applied = results.map(({ migrationName }) => migrationName);
      if (applied.length > 0) deps.log.info({ applied }, 'migrated');
      return applied;
    } finally {
      await lock.release();
    }
  },
});
