import type { Database } from '../db/database.js';
import type { Parts } from '../parts.js';

export class MultiDb {
  readonly #connections: Parts<Database>;

  /** @internal */
  constructor(connections: Parts<Database>) {
    this.#connections = connections;
  }

  /** Without a name, the default connection. */
  getDb(name?: string): Database {
    return this.#connections.get(name);
  }

  getDefaultDb(): Database {
    return this.getDb();
  }

  isDefault(db: string | Database): boolean {
    return (typeof db === 'string' ? this.getDb(db) : db) === this.getDb();
  }

  getNames(): string[] {
    return this.#connections.names();
  }
}
