import type { SecureVersion } from 'node:tls';

export type Engine = 'sqlite' | 'postgres' | 'mysql';

/** Weakest first. Under `allow` plain text is tried first, and under `prefer` TLS. */
export const NEEDS = ['disable', 'allow', 'prefer', 'require'] as const;
/** Weakest first. `on` asks for a check, and leaves it to others whether the name is part of it. */
export const CHECKS = ['none', 'on', 'ca', 'full'] as const;

/** What the parameters of a connection come to, by whichever driver's names they were written. */
export interface Settings {
  readonly host?: string;
  /** Where to connect, while `host` is the name that the certificate must have. */
  readonly hostaddr?: string;
  readonly port?: number;
  readonly unix_socket?: string;
  readonly username?: string;
  readonly password?: string;
  /** The keys of locks derive from it, so a database that only the URL's query names is kept apart, in `database`. */
  readonly dbname?: string;
  readonly database?: string;
  readonly poolSize?: number;
  readonly connectTimeoutMs?: number;
  /** How long a caller may wait for a connection that others hold. 0 is no limit. */
  readonly poolTimeoutMs?: number;
  /** As in node-postgres, this is the default of both time limits. */
  readonly connectionTimeoutMillis?: number;

  /** How SQLite opens its file: to read, to write, or also to create it, which is the default. */
  readonly mode?: 'ro' | 'rw' | 'rwc' | 'memory';

  readonly options?: string;
  readonly application_name?: string;
  readonly fallback_application_name?: string;
  readonly search_path?: string;
  readonly statement_timeout?: string;
  readonly lock_timeout?: string;
  readonly idle_in_transaction_session_timeout?: string;

  readonly charset?: string;
  readonly timezone?: string;
  readonly initCommand?: string;
  readonly compress?: boolean;
  readonly multipleStatements?: boolean;
  readonly allowPublicKeyRetrieval?: boolean;
  readonly enableCleartextPlugin?: boolean;

  readonly need?: (typeof NEEDS)[number];
  readonly check?: (typeof CHECKS)[number];
  /** Set by what has a use only with TLS, such as a certificate. It requires TLS unless a mode says otherwise. */
  readonly impliesTls?: boolean;
  readonly checksName?: boolean;
  readonly libpqCompat?: boolean;
  readonly channelBinding?: 'disable' | 'prefer' | 'require';
  readonly sslnegotiation?: 'postgres' | 'direct';
  readonly ca?: string;
  readonly capath?: string;
  readonly crl?: string;
  readonly crlpath?: string;
  readonly cert?: string;
  readonly key?: string;
  readonly pfx?: string;
  readonly passphrase?: string;
  readonly servername?: string;
  readonly ciphers?: string;
  readonly minVersion?: SecureVersion;
  readonly maxVersion?: SecureVersion;
}

/** Whether a certificate or key is given by its file, and not as PEM text or as the system's authorities. */
export const isPath = (value: string): boolean => value !== 'system' && !value.includes('-----BEGIN');
