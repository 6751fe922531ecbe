import { CompiledQuery, MysqlDialect, type MysqlPool } from 'kysely';
import type { SslOptions } from 'mysql2';
import { missingDriver } from '../servers.js';
import type { Server } from './server.js';

/** MySQL's own `utf8` has no four-byte characters, and would refuse or cut off a text with an emoji in it. */
const widened = (charset: string): string => charset.replace(/\butf-?8(?![a-z\d])/gi, 'utf8mb4');

function initCommandOf(driverOptions: unknown): string | undefined {
  const [, command] = Object.entries(driverOptions ?? {}).find(([key]) => /^1002$|INIT_COMMAND$/i.test(key)) ?? [];
  return command ? String(command).replace(/^\s*SET NAMES\s+\S+/i, widened) : undefined;
}

export const mysql: Server = {
  title: 'MySQL',
  defaultPort: 3306,
  badLogin: /^ER_ACCESS_DENIED/,
  badDatabase: /^ER_(?:BAD_DB|DBACCESS_DENIED)_ERROR$/,
  notReady: /^(?:PROTOCOL_CONNECTION_LOST|ER_CON_COUNT_ERROR|ER_SERVER_SHUTDOWN)$/,

  async createDialect(endpoint, sockets) {
    const { default: driver } = await import('mysql2').catch(missingDriver('mysql2'));
    const { host, port, unix_socket: path, ssl } = endpoint;
    const pool = driver.createPool({
      host,
      user: endpoint.username,
      password: endpoint.password,
      database: endpoint.dbname,
      charset: widened(endpoint.charset || 'utf8'),
      // Without `verifyIdentity`, mysql2 takes a trusted certificate that was made out to any host.
      ssl: ssl && ({ verifyIdentity: ssl.rejectUnauthorized !== false, ...ssl } as SslOptions),
      connectTimeout: endpoint.connectTimeoutMs,
      connectionLimit: endpoint.poolSize,
      supportBigNumbers: true,
      dateStrings: ['DATE'],
      // The driver writes values into the SQL itself, and would make column names of an object's keys.
      stringifyObjects: true,
      stream: () => sockets.create().connect(path ? { path } : { host, port }),
    });
    // The pool hears only the first error of a connection; a second one, unheard, would end the process.
    pool.on('connection', (connection) => connection.on('error', () => {}));
    const initCommand = initCommandOf(endpoint.driver_options);
    return new MysqlDialect({
      pool: pool as unknown as MysqlPool,
      async onCreateConnection(connection) {
        if (initCommand) await connection.executeQuery(CompiledQuery.raw(initCommand));
      },
    });
  },
};
