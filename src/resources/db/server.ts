import type { Dialect } from 'kysely';
import type { Sockets } from './sockets.js';
import type { Endpoint } from './target.js';
import type { TransactionStatus } from './transactions.js';

/** What differs between the database servers. */
export interface Server {
  readonly title: string;
  readonly defaultPort: number;
  /** The error codes of a login that was refused, of an unknown database, and of a server that is not up yet. */
  readonly badLogin: RegExp;
  readonly badDatabase: RegExp;
  readonly notReady: RegExp;
  createDialect(endpoint: Endpoint, sockets: Sockets, onStatus: (status: TransactionStatus) => void): Promise<Dialect>;
}
