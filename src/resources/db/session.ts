import type { Socket } from 'node:net';
import type { DatabaseConnection } from 'kysely';
import { connectionLost } from './errors.js';
import { kysely } from './libraries.js';
import { GRACE_MS, nextTurn, settlesWithin } from './patience.js';
import type { Client, Server } from './server.js';
import { type Identity, sessionQueriesOf } from './session-queries.js';
import { whenClosed } from './sockets.js';
import type { Endpoint } from './target.js';
import type { TransactionStatus } from './transactions.js';

/** Whether the server itself has said so, which means that it is there and that the statement is over. */
export const isAnswer = (error: unknown): boolean => 'severity' in Object(error) || 'sqlState' in Object(error);

/** One connection to a server. It can be cut off, and then no call on it hangs. */
export class ServerSession {
  readonly client: Client;
  readonly socket: Socket;
  readonly connection: DatabaseConnection;
  /** Resolves when it is cut off or closed, by either side. */
  readonly ended: Promise<void>;
  readonly openedAt = performance.now();
  end?: { readonly reason: Error; readonly at: number };
  /** Missing where the server only speaks the protocol, and has no such thing. */
  identity?: Identity;
  readonly #endpoint: Endpoint;
  readonly #calls = new Set<(reason: Error) => void>();
  #onEnded = (): void => {};
  /** pg takes one query at a time. */
  #asked: Promise<unknown> = Promise.resolve();

  constructor(client: Client, endpoint: Endpoint) {
    this.client = client;
    this.socket = client.socket;
    this.connection = client.connection;
    this.#endpoint = endpoint;
    this.ended = new Promise((resolve) => {
      this.#onEnded = resolve;
    });
    // The driver's own error, which tells more, gets its turn first.
    void whenClosed(this.socket)
      .then(nextTurn)
      .then(() => this.cut(connectionLost('was closed')));
  }

  get status(): TransactionStatus {
    return this.client.status();
  }

  async prepare(server: Server, limitMs?: number): Promise<void> {
    await server.prepare?.((sql) => this.ask(sql, limitMs), this.#endpoint);
    this.identity = await this.identify(limitMs).catch((error) =>
      isAnswer(error) ? undefined : Promise.reject(error),
    );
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
          if (this.socket.destroyed) this.cut(connectionLost('was closed'));
        })
        .then(() => this.#calls.delete(reject));
    });
  }

  /** For a statement that takes the server no time. Without an answer in time, the session is cut off. */
  async ask(sql: string, limitMs = this.#endpoint.connectTimeoutMs): Promise<Record<string, unknown>[]> {
    const execute = () => this.connection.executeQuery<Record<string, unknown>>(kysely.CompiledQuery.raw(sql));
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
    const isDirect = ports === `${this.socket.localPort} ${this.socket.remotePort}`;
    return { id: Number(id), server: String(server), database: String(db ?? ''), knownAt: Number(known_at), isDirect };
  }

  cut(reason: Error): void {
    if (this.end) return;
    this.end = { reason, at: performance.now() };
    for (const reject of this.#calls) reject(reason);
    this.socket.destroy();
    this.#onEnded();
  }

  /** For a session in no pool: says goodbye, and cuts off a server that does not. */
  async close(): Promise<void> {
    if (!this.end) this.client.end();
    await settlesWithin(GRACE_MS, whenClosed(this.socket));
    this.cut(connectionLost('was closed'));
  }
}
