import { setImmediate } from 'node:timers/promises';
import { CompiledQuery, type DatabaseConnection, type Driver } from 'kysely';
import { BootwrightError } from '../../diagnostics/errors.js';
import { GRACE_MS, settlesWithin } from './patience.js';
import type { Server } from './server.js';
import { type Identity, sessionQueriesOf } from './session-queries.js';
import { Sockets } from './sockets.js';
import type { Endpoint } from './target.js';
import type { TransactionStatus } from './transactions.js';

/** Whether the server itself has said so, which means that it is there and that the statement is over. */
export const isAnswer = (error: unknown): boolean => 'severity' in Object(error) || 'sqlState' in Object(error);

export function connectionLost(why: string): BootwrightError {
  const hint = 'a write that was under way may have taken effect; look before you repeat it';
  return new BootwrightError({ code: 'connection-lost', message: `the connection to the database ${why}`, hint });
}

/** So that the driver's own time limit, with its better message, comes first where it has one. */
const MARGIN_MS = 500;

/** One connection to a server. It has a driver to itself, so it can be cut off alone, and then no call on it hangs. */
export class Session {
  readonly sockets = new Sockets(() => this.#connectTimer?.refresh());
  /** Resolves when it is cut off or closed, by either side. */
  readonly ended: Promise<void>;
  readonly openedAt = performance.now();
  end?: { readonly reason: Error; readonly at: number };
  /** Both are there once it has logged in. */
  driver!: Driver;
  connection!: DatabaseConnection;
  /** Missing where the server only speaks the protocol, and has no such thing. */
  identity?: Identity;
  /** As of the server's last answer that was no error. */
  status: TransactionStatus = 'none';
  readonly #endpoint: Endpoint;
  readonly #calls = new Set<(reason: Error) => void>();
  #onEnded = (): void => {};
  #connectTimer?: NodeJS.Timeout;
  #isParked = false;
  /** pg takes one query at a time. */
  #asked: Promise<unknown> = Promise.resolve();

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
    this.ended = new Promise((resolve) => {
      this.#onEnded = resolve;
    });
  }

  async open(server: Server): Promise<void> {
    try {
      const dialect = await server.createDialect({ ...this.#endpoint, poolSize: 1 }, this.sockets, (status) => {
        this.status = status;
      });
      this.driver = dialect.createDriver();
      await this.driver.init();
      const { connectTimeoutMs } = this.#endpoint;
      const late = Object.assign(new Error(`no answer within ${connectTimeoutMs} ms`), { code: 'ETIMEDOUT' });
      this.#connectTimer = setTimeout(() => this.cut(late), Math.min(connectTimeoutMs + MARGIN_MS, 2 ** 31 - 1));
      this.connection = await this.guard(() => this.driver.acquireConnection());
      // The driver's own error, which tells more, gets its turn first.
      void this.sockets
        .closed()
        .then(() => setImmediate())
        .then(() => this.cut(connectionLost('was closed')));
      this.identity = await this.identify(Infinity).catch((error) =>
        isAnswer(error) ? undefined : Promise.reject(error),
      );
    } catch (error) {
      this.cut(error as Error);
      throw error;
    } finally {
      clearTimeout(this.#connectTimer);
    }
  }

  /** Fails as soon as the session ends, whatever the driver makes of that. */
  guard<Result>(call: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.end) return reject(this.end.reason);
      this.#calls.add(reject);
      void call()
        .then(resolve, (error: unknown) => {
          reject(error);
          // So that the caller never finds it open still.
          if (this.connection && this.sockets.last?.destroyed) this.cut(connectionLost('was closed'));
        })
        .then(() => this.#calls.delete(reject));
    });
  }

  /** For a statement that takes the server no time. Without an answer in time, the session is cut off. */
  async ask(sql: string, limitMs = this.#endpoint.connectTimeoutMs): Promise<Record<string, unknown>[]> {
    const execute = () => this.connection.executeQuery<Record<string, unknown>>(CompiledQuery.raw(sql));
    const asking = this.#asked.then(() => this.guard(execute));
    this.#asked = asking.catch(() => {});
    if (!(await settlesWithin(limitMs, asking))) this.cut(connectionLost(`gave no answer within ${limitMs} ms`));
    return (await asking).rows;
  }

  async identify(limitMs?: number): Promise<Identity> {
    const [{ id, server, db, known_at, ports } = {}] = await this.ask(
      sessionQueriesOf(this.#endpoint).identify,
      limitMs,
    );
    const isDirect = ports === `${this.sockets.last?.localPort} ${this.sockets.last?.remotePort}`;
    return { id: Number(id), server: String(server), database: String(db ?? ''), knownAt: Number(known_at), isDirect };
  }

  /** Leaves it to the driver, which may close a connection that stays idle. */
  async park(): Promise<void> {
    if (this.#isParked || this.end) return;
    this.#isParked = true;
    await this.driver.releaseConnection(this.connection);
  }

  async unpark(): Promise<void> {
    if (!this.#isParked) return;
    const connection = await this.guard(() => this.driver.acquireConnection());
    this.#isParked = false;
    if (connection !== this.connection) throw connectionLost('was closed');
  }

  cut(reason: Error): void {
    if (this.end) return;
    this.end = { reason, at: performance.now() };
    for (const reject of this.#calls) reject(reason);
    this.sockets.destroy();
    this.driver?.destroy().catch(() => {});
    this.#onEnded();
  }

  /** Says goodbye, and cuts off a server that does not. */
  async close(): Promise<void> {
    if (this.connection && !this.end) {
      this.park()
        .then(() => this.driver.destroy())
        .catch(() => {});
      await settlesWithin(GRACE_MS, this.sockets.closed());
    }
    this.cut(connectionLost('was closed'));
    await this.sockets.closed();
  }
}
