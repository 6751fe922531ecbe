import { CompiledQuery, type Driver, type QueryCompiler, type TransactionSettings } from 'kysely';
import { uncommitted } from './connection-scope.js';
import { type Connector, destroyed } from './connector.js';
import { TERMINATE_MS } from './liveness.js';
import { GRACE_MS, settlesWithin } from './patience.js';
import { PooledConnection } from './pooled-connection.js';
import { RawTransactions } from './raw-transactions.js';
import { connectionLost } from './session.js';

/** How long a shutdown tries to reach the server, to end the statements that it has cut off. */
const REACH_MS = 2000;

type Savepoint = [connection: PooledConnection, name: string, compile: QueryCompiler['compileQuery']];

/** The drivers' own pools cannot be told to drop one connection, and lose count of those that die at a bad moment. */
export class Pool implements Driver {
  readonly #connector: Connector;
  readonly #lent = new Set<PooledConnection>();
  /** The most recently used is last. */
  #idle: PooledConnection[] = [];
  /** Those that have ended here, and may live on in the server. */
  readonly #strays = new Set<PooledConnection>();
  readonly #raw = new RawTransactions<PooledConnection>();
  readonly #queue = new Set<{ resolve(): void; reject(error: unknown): void }>();
  /** One for each connection that is lent, or is being found for a caller. */
  #slotsTaken = 0;
  #onDrained = (): void => {};
  #destroying?: Promise<void>;
  #isOver = false;

  constructor(connector: Connector) {
    this.#connector = connector;
  }

  async init(): Promise<void> {}

  async acquireConnection(): Promise<PooledConnection> {
    const { poolSize, connectTimeoutMs } = this.#connector.endpoint;
    if (this.#destroying) throw destroyed();
    if (this.#slotsTaken < poolSize) this.#slotsTaken++;
    else await new Promise<void>((resolve, reject) => this.#queue.add({ resolve, reject }));
    const began = performance.now();
    try {
      const connection = (await this.#revive()) ?? (await this.#connect());
      if (this.#isOver) throw destroyed();
      if (connection.session.end) throw connection.session.end.reason;
      this.#lent.add(connection);
      connection.lend();
      return connection;
    } catch (error) {
      // Or each caller in the queue would wait out the time limit of all those before it.
      if (this.#lent.size === 0 && performance.now() - began > connectTimeoutMs - 10) this.#rejectQueue(error);
      this.#freeSlot();
      throw error;
    }
  }

  async #revive(): Promise<PooledConnection | undefined> {
    // What follows a raw `begin` belongs to its transaction.
    const [connection] = this.#idle.splice(
      this.#idle.findLastIndex((idle) => this.#raw.has(idle)),
      1,
    );
    try {
      await connection?.revive();
      return connection;
    } catch {
      // The others have been idle for longer still, and to ping each could take as long again.
      const others = this.#idle.filter((idle) => !this.#raw.has(idle));
      for (const dead of [connection, ...others]) dead?.session.cut(connectionLost('was closed'));
      return undefined;
    }
  }

  async #connect(): Promise<PooledConnection> {
    if (this.#isOver) throw destroyed();
    const connection = new PooledConnection(this.#connector, await this.#connector.connect(), this.#raw);
    void connection.session.ended.then(async () => {
      this.#idle = this.#idle.filter((other) => other !== connection);
      this.#raw.onEnd(connection);
      const wasLent = this.#lent.delete(connection);
      if (wasLent) this.#freeSlot();
      if (!wasLent && !connection.mayBeRunning) return;
      this.#strays.add(connection);
      if (await connection.terminate()) this.#strays.delete(connection);
    });
    return connection;
  }

  #freeSlot(): void {
    const [next] = this.#queue;
    if (next && this.#queue.delete(next)) next.resolve();
    else if (--this.#slotsTaken === 0) this.#onDrained();
  }

  #rejectQueue(error: unknown): void {
    for (const { reject } of this.#queue) reject(error);
    this.#queue.clear();
  }

  async releaseConnection(connection: PooledConnection): Promise<void> {
    const { session } = connection;
    // Kysely has given its transaction up without a rollback.
    if (connection.transaction?.isManaged) await this.rollbackTransaction(connection);
    if (!session.end) this.#raw.onRelease(connection);
    if (connection.isSpoiled) session.cut(connectionLost('was closed'));
    if (session.end || !this.#lent.delete(connection)) return;
    // The driver would close it after a while.
    if (!connection.transaction) await session.park();
    if (!session.end) this.#idle.push(connection);
    this.#freeSlot();
  }

  async beginTransaction(connection: PooledConnection, settings: TransactionSettings): Promise<void> {
    // Its commit or rollback would end the outer one too.
    if (connection.transaction && connection.session.status !== 'manual')
      throw uncommitted('a transaction cannot begin while one from a raw begin is open');
    await connection.session.driver.beginTransaction(connection, settings);
    connection.transaction = { isManaged: true };
  }

  async commitTransaction(connection: PooledConnection): Promise<void> {
    await connection.session.driver.commitTransaction(connection);
  }

  /** It never fails, which would hide the error that led to it: a session that ends is rolled back too. */
  async rollbackTransaction(connection: PooledConnection): Promise<void> {
    connection.transaction = undefined;
    await connection
      .executeQuery(CompiledQuery.raw('rollback'))
      .catch(() => connection.session.cut(connectionLost('was closed')));
  }

  async savepoint(...call: Savepoint): Promise<void> {
    await call[0].session.driver.savepoint?.(...call);
  }

  async rollbackToSavepoint(...call: Savepoint): Promise<void> {
    await call[0].session.driver.rollbackToSavepoint?.(...call);
  }

  async releaseSavepoint(...call: Savepoint): Promise<void> {
    await call[0].session.driver.releaseSavepoint?.(...call);
  }

  destroy(): Promise<void> {
    this.#destroying ??= this.#drain();
    return this.#destroying;
  }

  async #drain(): Promise<void> {
    this.#connector.stopRetrying();
    if (this.#slotsTaken > 0)
      await settlesWithin(GRACE_MS, new Promise<void>((drained) => (this.#onDrained = drained)));
    this.#isOver = true;
    const loss = this.#raw.loss();
    this.#rejectQueue(destroyed());
    const unfinished = [...this.#lent, ...this.#idle.filter(({ mayBeRunning }) => mayBeRunning)];
    for (const { session } of unfinished) session.cut(connectionLost('was cut off by the shutdown'));
    const terminating = [...unfinished, ...this.#strays].map((connection) => connection.terminate());
    const closing = this.#idle.map(({ session }) => session.close());
    const ending = Promise.all([...terminating, ...closing]);
    // Once it is reached, a server may need a while to roll back.
    if (!(await settlesWithin(REACH_MS, ending)) && this.#connector.hasAside) await settlesWithin(TERMINATE_MS, ending);
    await this.#connector.close();
    if (loss) throw loss;
  }
}
