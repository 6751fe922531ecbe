import type { Socket } from 'node:net';
import type { DatabaseConnection, Dialect } from 'kysely';
import type { Endpoint } from './target.js';
import type { TransactionStatus } from './transactions.js';

/** One of a driver's connections, which has logged in. */
export interface Client {
  readonly socket: Socket;
  readonly connection: DatabaseConnection;
  /** As of the server's last answer that was no error. */
  status(): TransactionStatus;
  /** Gives it back to its pool, if it has one, which drops it if its socket is destroyed. */
  release(): void;
  /** Says goodbye to the server, for one that is from no pool. */
  end(): void;
}

export interface ClientPool {
  /** Gives the same object whenever it gives the same connection. */
  acquire(): Promise<Client>;
  /** Says goodbye on the idle connections. */
  end(): void;
}

/** pg or mysql2, set up for one database. */
export interface ServerDriver {
  readonly dialect: Dialect;
  createPool(): ClientPool;
  connect(): Promise<Client>;
}

/** What a driver asks for as it opens each connection. */
export interface Wiring {
  createSocket(): Socket;
  /** Gives nothing for plain text. */
  ssl(): Endpoint['ssl'];
}

/** What differs between the database servers. */
export interface Server {
  readonly title: string;
  readonly defaultPort: number;
  /** The error codes of a login that was refused, of an unknown database, and of a server that is not up yet. */
  readonly badLogin: RegExp;
  readonly badDatabase: RegExp;
  readonly notReady: RegExp;
  /** The codes of errors that a server gives once a failover has made it a replica. */
  readonly readOnly: RegExp;
  /** Whether the server may take this login if it comes the other way: with TLS, or without. */
  isRefusedWay(error: unknown, endpoint: Endpoint): boolean;
  load(endpoint: Endpoint, wiring: Wiring): Promise<ServerDriver>;
  /** Sets a new session up, before it is used. */
  prepare?(ask: (sql: string) => Promise<unknown>, endpoint: Endpoint): Promise<void>;
}

/** Kysely makes its connections only within a driver, so each gets one whose pool holds just that connection. */
export async function connectionOf(dialect: Dialect): Promise<DatabaseConnection> {
  const driver = dialect.createDriver();
  await driver.init();
  return driver.acquireConnection();
}
