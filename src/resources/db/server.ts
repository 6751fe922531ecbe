import type { ConnectionOptions as TlsOptions } from 'node:tls';
import type { Dialect } from 'kysely';
import type { Sockets } from './sockets.js';
import type { Target } from './target.js';

/** A target with its defaults filled in and its certificates read. */
export interface Endpoint extends Omit<Target, 'ssl'> {
  readonly host: string;
  readonly port: number;
  readonly poolSize: number;
  readonly connectTimeoutMs: number;
  readonly ssl?: TlsOptions;
}

/** What differs between the database servers. */
export interface Server {
  readonly title: string;
  readonly defaultPort: number;
  /** The error codes of a login that was refused, of an unknown database, and of a server that is not up yet. */
  readonly badLogin: RegExp;
  readonly badDatabase: RegExp;
  readonly notReady: RegExp;
  createDialect(endpoint: Endpoint, sockets: Sockets): Promise<Dialect>;
}
