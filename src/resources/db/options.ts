import * as z from 'zod/mini';
import { flag, option, port, positive, text, whole } from '../fields.js';

const tls = z.union([
  flag,
  z.looseObject({
    ca: option(text, 'The file of the certificate authority, or its PEM text.'),
    cert: option(text, 'The file of the client certificate, or its PEM text.'),
    key: option(text, 'The file of its private key, or its PEM text.'),
    rejectUnauthorized: option(flag, 'Whether the certificate of the server is verified. Default: true.'),
  }),
]);

export const PARAMS = {
  url: option(text, 'postgres://, mysql:// or sqlite: in place of the adapter and the address.'),
  dbname: option(text, 'The database; for SQLite its file, or :memory:.'),
  host: option(text, 'Default: localhost.'),
  port: option(port, 'Default: 5432 or 3306.'),
  unix_socket: option(text, 'A socket file, in place of host and port.'),
  username: option(text, 'The user to log in as.'),
  password: option(text, "That user's password."),
  charset: option(text, "MySQL's character set or collation. Default: utf8mb4."),
  ssl: option(tls, 'Encrypts the connection.'),
  tls: option(tls, 'The same as ssl.'),
  poolSize: option(positive, 'The most connections at a time. Default: 10.'),
  connectTimeoutMs: option(positive, 'For each try. Default: 10000.'),
  connect_timeout: option(z.unknown(), 'The same in seconds.'),
  connectTimeout: option(
    z.unknown(),
    'The same, as JDBC has it: in seconds for PostgreSQL, and milliseconds for MySQL.',
  ),
  driver_options: option(z.unknown(), "PDO's options, by name or number, such as MySQL's init command (1002)."),
  profiler: option(
    z.union([flag, z.looseObject({ enabled: z.optional(flag) })]),
    'Logs each query at the level debug, without its values.',
  ),
};

export const CONNECTION = {
  adapter: option(text, 'sqlite, postgres or mysql, or one of their names in Zend, such as pdo_mysql.'),
  params: option(z.looseObject(PARAMS), 'Where the database is, and how to log in.'),
  url: PARAMS.url,
  profiler: PARAMS.profiler,
  lazy: option(flag, 'Connect at the first query, not at bootstrap.'),
  retry: option(
    z.union([
      whole,
      flag,
      z.looseObject({
        attempts: option(whole, 'How often to try again. Default: 8.'),
        delayMs: option(positive, 'The first wait, which then doubles. Default: 200.'),
        maxDelayMs: option(positive, 'The longest wait. Default: 5000.'),
      }),
    ]),
    'Waits for a server that is still starting: on, or how often to try again.',
  ),
};

export type Params = z.output<z.ZodMiniObject<typeof PARAMS>>;

/** `multidb` has its params beside the adapter; `db` has them under `params`. */
export type ConnectionOptions = z.output<z.ZodMiniObject<typeof CONNECTION>> & Params;
