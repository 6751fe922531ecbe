import { type Database, defineResource } from 'bootwright';

export interface Entry {
  name: string;
  message: string;
  signedAt: string;
}

declare module 'bootwright' {
  interface Resources {
    entries: Entries;
  }
}

class Entries {
  readonly #db: Database;
  readonly #limits: { pageSize: number; keep: number };

  constructor(db: Database, limits: { pageSize: number; keep: number }) {
    this.#db = db;
    this.#limits = limits;
  }

  async add(name: string, message: string): Promise<void> {
    await this.#db.insertInto('entries').values({ name, message, signedAt: new Date().toISOString() }).execute();
  }

  latest(): Promise<Entry[]> {
    return this.#newestFirst(this.#limits.pageSize).select(['name', 'message', 'signedAt']).$castTo<Entry>().execute();
  }

  async count(): Promise<number> {
    const query = this.#db.selectFrom('entries').select(({ fn }) => fn.countAll<number>().as('count'));
    return (await query.executeTakeFirstOrThrow()).count;
  }

  /** Deletes all but the newest, and says how many that were. */
  async prune(): Promise<number> {
    const kept = this.#newestFirst(this.#limits.keep).select('id');
    const { numDeletedRows } = await this.#db.deleteFrom('entries').where('id', 'not in', kept).executeTakeFirst();
    return Number(numDeletedRows);
  }

  #newestFirst(limit: number) {
    return this.#db.selectFrom('entries').orderBy('id', 'desc').limit(limit);
  }
}

export default defineResource({
  type: 'entries',
  defaults: { pageSize: 10, keep: 100 },
  dependsOn: ['db'],
  async init({ options, deps: { db } }) {
    await db.schema
      .createTable('entries')
      .ifNotExists()
      .addColumn('id', 'integer', (column) => column.primaryKey())
      .addColumn('name', 'text')
      .addColumn('message', 'text')
      .addColumn('signedAt', 'text')
      .execute();
    return new Entries(db, options);
  },
  health: (entries) => entries.count(),
});
