import type { PostgresCursorConstructor } from 'kysely';
import type Pg from 'pg';

/** What pg's client calls on a query as the server answers. Its types leave these out. */
interface Query extends Pg.Query {
  rows: number;
  handlePortalSuspended(connection: Pg.Connection): void;
  handleCommandComplete(message: unknown, connection: Pg.Connection): void;
  handleError(error: Error, connection: Pg.Connection): void;
}

/** pg's own query fetches in batches, and asks for the next at once. This one waits until the reader wants it. */
export function cursorClassOf(pg: typeof Pg): PostgresCursorConstructor {
  const Base = pg.Query as unknown as new (config: object) => Query;
  return class Cursor extends Base {
    #batch: never[] = [];
    #failure: Error | undefined;
    #suspended: Pg.Connection | undefined;
    #isSynced = false;
    #isOver = false;
    #wake = (): void => {};

    constructor(text: string, values: unknown[]) {
      // The size of a batch is not known before the first `read`.
      super({ text, values, rows: 1 });
      this.on('row', (row) => this.#batch.push(row as never));
      this.on('end', () => this.#end());
    }

    #end(failure?: Error): void {
      this.#isOver = true;
      this.#failure ??= failure;
      this.#wake();
    }

    /** Resolves when the server has nothing more to send for now. */
    async #settled(): Promise<void> {
      if (!this.#isOver && !this.#suspended) await new Promise<void>((wake) => (this.#wake = wake));
      if (this.#failure) throw this.#failure;
    }

    async #resume(send: (connection: Pg.Connection) => void): Promise<void> {
      const connection = this.#suspended;
      this.#suspended = undefined;
      if (connection && !this.#isOver) send(connection);
      await this.#settled();
    }

    /** Ends the statement. The server takes no other before that, and answers each Sync, so there must be just one. */
    #sync(connection: Pg.Connection): void {
      if (!this.#isSynced) connection.sync();
      this.#isSynced = true;
    }

    override handlePortalSuspended(connection: Pg.Connection): void {
      this.#suspended = connection;
      this.#wake();
    }

    override handleCommandComplete(_message: unknown, connection: Pg.Connection): void {
      this.#sync(connection);
    }

    override handleError(error: Error, connection: Pg.Connection): void {
      if (error instanceof pg.DatabaseError) this.#sync(connection);
      this.#end(error);
    }

    async read(size: number): Promise<never[]> {
      await this.#settled();
      this.rows = size;
      if (this.#batch.length === 0) await this.#resume((connection) => super.handlePortalSuspended(connection));
      return this.#batch.splice(0);
    }

    close(): Promise<void> {
      return this.#resume((connection) => this.#sync(connection));
    }
  };
}
