import { isIP } from 'node:net';
import { promisify } from 'node:util';
import { MysqlDialect, type MysqlPool } from 'kysely';
import type { ConnectionOptions, PoolConnection, ResultSetHeader, SslOptions } from 'mysql2';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../standalone/values.js';
import { missingDriver } from '../servers.js';
import { fallbackOf } from './fallback.js';
import type { Server } from './server.js';
import type { Endpoint } from './target.js';
import type { TransactionStatus } from './transactions.js';

/** MySQL's own `utf8` has no four-byte characters, and would refuse or cut off a text with an emoji in it. */
const widened = (charset: string): string => charset.replace(/\butf-?8(?![a-z\d])/gi, 'utf8mb4');

/** A character set with its collation, which must be of the same set. */
const SET_NAMES =
  /(?<=(?:\bSET\s|,)\s*)(?:NAMES|CHARSET|CHARACTER\s+SET)\s*(['"`]?)utf-?8\1(?!\w)(?:\s*COLLATE\s*['"`]?\w+)?/gi;

export class InitCommandError extends Error {
  /** The server's, which tells whether another try may succeed. */
  readonly code: string;

  constructor(cause: unknown) {
    super(`the init command failed: ${messageOf(cause)}`);
    this.code = codeOf(cause);
  }
}

/** The driver writes values into the SQL itself: a list as its items, and what it does not know as `String` does. */
function checkValue(value: unknown): void {
  if (Array.isArray(value) || value instanceof Set) {
    for (const item of value) checkValue(item);
    return;
  }
  const isSound =
    value instanceof Date
      ? !Number.isNaN(value.getTime())
      : typeof value === 'object' && value !== null
        ? value instanceof Uint8Array ||
          'toSqlString' in value ||
          ('toString' in value && !/^\[object \w+\]$/.test(String(value)))
        : typeof value !== 'function' && typeof value !== 'symbol';
  if (isSound) return;
  throw new BootwrightError({
    code: 'invalid-value',
    message: `MySQL cannot store ${value instanceof Date ? 'an invalid Date' : `a value of the type ${typeof value}`}`,
    hint: 'pass text, a number, a boolean, a Date or a Buffer; JSON.stringify an object first',
  });
}

type OnStatus = (status: TransactionStatus) => void;
const [IN_TRANSACTION, AUTOCOMMIT] = [1, 2];

/** Only a result without rows has the server's flags. Several statements give a list of results. */
function tellStatus(result: unknown, onStatus: OnStatus): void {
  const isHeader = (item: unknown): item is ResultSetHeader => Object(item).constructor?.name === 'ResultSetHeader';
  const flags = (Array.isArray(result) ? result : [result]).findLast(isHeader)?.serverStatus;
  if (flags !== undefined) onStatus(flags & IN_TRANSACTION ? 'open' : flags & AUTOCOMMIT ? 'none' : 'manual');
}

function guardQueries(connection: PoolConnection, onStatus: OnStatus): void {
  const query = connection.query.bind(connection);
  const guarded = (sql: string, values: unknown[], done?: (error: unknown, result: unknown) => void): unknown => {
    checkValue(values);
    if (done)
      return query(sql, values, (error, result) => {
        tellStatus(result, onStatus);
        done(error, result);
      });
    const running = query(sql, values);
    // The driver tells only queries with a callback of a lost connection, and a stream would wait for ever.
    const fail = (error: Error): unknown => running.listenerCount('error') > 0 && running.emit('error', error);
    connection.once('error', fail);
    return running.once('end', () => connection.off('error', fail));
  };
  connection.query = guarded as typeof query;
}

async function prepare(connection: PoolConnection, endpoint: Endpoint, onStatus: OnStatus): Promise<void> {
  const { initCommand, connectTimeoutMs: timeout } = endpoint;
  const run = (sql: string): Promise<unknown> => promisify((done) => connection.query({ sql, timeout }, done))();
  // The pool hears only the first error of a connection; a second one, unheard, would end the process.
  connection.on('error', () => {});
  try {
    const sql = initCommand?.replace(SET_NAMES, widened);
    if (sql) await run(sql);
  } catch (cause) {
    connection.destroy();
    throw new InitCommandError(cause);
  }
  // With other values of these, a plain write resolves and is never committed. Not every server knows the second.
  await run('set autocommit = 1, completion_type = 0').catch((error: object) =>
    'sqlState' in error ? run('set autocommit = 1') : Promise.reject(error),
  );
  guardQueries(connection, onStatus);
}

const DRIVER_OPTIONS = [
  'timezone',
  'compress',
  'multipleStatements',
  'allowPublicKeyRetrieval',
  'enableCleartextPlugin',
] as const;

export const mysql: Server = {
  title: 'MySQL',
  defaultPort: 3306,
  badLogin: /^ER_ACCESS_DENIED/,
  badDatabase: /^ER_(?:BAD_DB|DBACCESS_DENIED)_ERROR$/,
  notReady: /^(?:PROTOCOL_CONNECTION_LOST|ER_CON_COUNT_ERROR|ER_SERVER_SHUTDOWN)$/,

  async createDialect(endpoint, sockets, onStatus) {
    const { default: driver } = await import('mysql2').catch(missingDriver('mysql2'));
    const { host, port, unix_socket: path, encryption } = endpoint;
    const name = endpoint.ssl?.servername ?? host;
    // Without `verifyIdentity`, mysql2 takes a trusted certificate that was made out to any host.
    const ssl = endpoint.ssl && ({ ...endpoint.ssl, verifyIdentity: encryption?.check === 'full' } as SslOptions);
    // A user who must use TLS is told no more than that the login is wrong.
    const fallback = fallbackOf(
      endpoint,
      (error) => encryption?.need === 'allow' && mysql.badLogin.test(codeOf(error)),
    );
    const pool = driver.createPool({
      ...Object.fromEntries(DRIVER_OPTIONS.filter((key) => endpoint[key]).map((key) => [key, endpoint[key]])),
      host: name,
      user: endpoint.username,
      password: endpoint.password,
      database: endpoint.dbname || endpoint.database,
      charset: widened(endpoint.charset || 'utf8'),
      ssl,
      connectTimeout: endpoint.connectTimeoutMs,
      connectionLimit: endpoint.poolSize,
      supportBigNumbers: true,
      dateStrings: ['DATE'],
      // The driver would otherwise make column names of an object's keys.
      stringifyObjects: true,
      stream({ config }: { config: ConnectionOptions }) {
        config.ssl = fallback.ssl() && ssl;
        const socket = sockets.create().connect(path ? { path } : { host, port });
        // mysql2 gives TLS no name for an IP address. Node then checks the certificate against this, or `localhost`.
        return isIP(name) ? Object.assign(socket, { _host: name }) : socket;
      },
    });
    const prepared = new WeakSet<PoolConnection>();
    const acquire = async (): Promise<PoolConnection> => {
      const connection = await fallback.acquire(promisify(pool.getConnection.bind(pool)));
      if (!prepared.has(connection)) await prepare(connection, endpoint, onStatus);
      prepared.add(connection);
      return connection;
    };
    const preparing: MysqlPool = {
      getConnection: (done) =>
        void acquire().then(
          (connection) => done(undefined, connection as never),
          (error) => done(error, undefined as never),
        ),
      end: (done) => pool.end(done),
    };
    return new MysqlDialect({ pool: preparing });
  },
};
