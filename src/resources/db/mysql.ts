import { isIP, type Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { MysqlDialect } from 'kysely';
import type { Connection, ConnectionOptions, Pool, PoolConnection, Query, ResultSetHeader, SslOptions } from 'mysql2';
import { BootwrightError, messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../standalone/values.js';
import { missingDriver } from '../servers.js';
import { type Client, connectionOf, type Server, type Wiring } from './server.js';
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

const [IN_TRANSACTION, AUTOCOMMIT] = [1, 2];

/** Only a result without rows has the server's flags. Several statements give a list of results. */
function statusIn(result: unknown): TransactionStatus | undefined {
  const isHeader = (item: unknown): item is ResultSetHeader => Object(item).constructor?.name === 'ResultSetHeader';
  const flags = (Array.isArray(result) ? result : [result]).findLast(isHeader)?.serverStatus;
  if (flags === undefined) return undefined;
  return flags & IN_TRANSACTION ? 'open' : flags & AUTOCOMMIT ? 'none' : 'manual';
}

function streamOf(connection: Connection, running: Query): Readable {
  const stream = running.stream({ objectMode: true });
  // The driver tells only queries with a callback of a lost connection, and a stream would wait for ever.
  const fail = (error: Error): unknown => stream.destroy(error);
  connection.once('error', fail);
  running.once('end', () => connection.off('error', fail));
  return stream.once('close', () => {
    // Older releases leave the connection paused when a reader stops early.
    running.removeAllListeners('result').removeAllListeners('error');
    running.on('error', () => {});
    connection.resume();
  });
}

async function clientOf(connection: Connection, socket: Socket): Promise<Client> {
  let status: TransactionStatus = 'none';
  // The pool hears only the first error of a connection; a second one, unheard, would end the process.
  connection.on('error', () => {});
  const query = (sql: string, values: unknown[], done?: (error: unknown, result: unknown) => void): unknown => {
    checkValue(values);
    if (!done) return { stream: () => streamOf(connection, connection.query(sql, values)) };
    return connection.query(sql, values, (error, result) => {
      status = statusIn(result) ?? status;
      done(error, result);
    });
  };
  const pool = { getConnection: (done: (error: unknown, lent: object) => void) => done(undefined, { query }) };
  return {
    socket,
    connection: await connectionOf(new MysqlDialect({ pool: pool as never })),
    status: () => status,
    release: () => (socket.destroyed ? connection.destroy() : (connection as Partial<PoolConnection>).release?.()),
    end: () => void connection.end(() => {}),
  };
}

const DRIVER_OPTIONS = [
  'timezone',
  'compress',
  'multipleStatements',
  'allowPublicKeyRetrieval',
  'enableCleartextPlugin',
] as const;

/** `sockets` gets the socket of each connection, by that connection's config. */
function configOf(endpoint: Endpoint, wiring: Wiring, sockets: WeakMap<object, Socket>): ConnectionOptions {
  const { host, port, unix_socket: path, encryption } = endpoint;
  const name = endpoint.ssl?.servername ?? host;
  // Without `verifyIdentity`, mysql2 takes a trusted certificate that was made out to any host.
  const ssl = endpoint.ssl && ({ ...endpoint.ssl, verifyIdentity: encryption?.check === 'full' } as SslOptions);
  return {
    ...Object.fromEntries(DRIVER_OPTIONS.filter((key) => endpoint[key]).map((key) => [key, endpoint[key]])),
    host: name,
    user: endpoint.username,
    password: endpoint.password,
    database: endpoint.dbname || endpoint.database,
    charset: widened(endpoint.charset || 'utf8'),
    ssl,
    // The socket has the time limit. In older releases the driver's ends at the first byte.
    connectTimeout: 0,
    supportBigNumbers: true,
    dateStrings: ['DATE'],
    // The driver would otherwise make column names of an object's keys.
    stringifyObjects: true,
    stream({ config }: { config: ConnectionOptions }) {
      config.ssl = wiring.ssl() && ssl;
      const socket = wiring.createSocket().connect(path ? { path } : { host, port });
      sockets.set(config, socket);
      if (!config.ssl || !isIP(name)) return socket;
      // TLS takes no IP address for a name. Node then checks the certificate against `_host`, or else `localhost`.
      config.host = undefined;
      return Object.assign(socket, { _host: name });
    },
  };
}

/** In older releases all connections of a pool share one config, but each may take another way to TLS. */
function unshareConfig(pool: Pool): void {
  const shared = Reflect.get(pool.config, 'connectionConfig') as object;
  const copy = (): object => Object.assign(Object.create(Object.getPrototypeOf(shared)), shared);
  Object.defineProperty(pool.config, 'connectionConfig', { get: copy });
}

export const mysql: Server = {
  title: 'MySQL',
  defaultPort: 3306,
  badLogin: /^ER_ACCESS_DENIED/,
  badDatabase: /^ER_(?:BAD_DB|DBACCESS_DENIED)_ERROR$/,
  notReady: /^(?:PROTOCOL_CONNECTION_LOST|ER_CON_COUNT_ERROR|ER_SERVER_SHUTDOWN)$/,
  readOnly: /^ER_(?:OPTION_PREVENTS_STATEMENT|READ_ONLY_MODE|CANT_EXECUTE_IN_READ_ONLY_TRANSACTION)$/,
  // A user who must use TLS is told no more than that the login is wrong.
  isRefusedWay: (error, { encryption }) => encryption?.need === 'allow' && mysql.badLogin.test(codeOf(error)),

  async load(endpoint, wiring) {
    const { default: driver } = await import('mysql2').catch(missingDriver('mysql2'));
    const sockets = new WeakMap<object, Socket>();
    const clients = new WeakMap<Connection, Client>();
    const config = configOf(endpoint, wiring, sockets);
    async function wrap(connection: Connection): Promise<Client> {
      const client = clients.get(connection) ?? (await clientOf(connection, sockets.get(connection.config) as Socket));
      clients.set(connection, client);
      return client;
    }
    return {
      dialect: new MysqlDialect({} as never),
      createPool() {
        const pool = driver.createPool({ ...config, connectionLimit: endpoint.poolSize });
        unshareConfig(pool);
        const getConnection = promisify(pool.getConnection.bind(pool));
        return { acquire: async () => wrap(await getConnection()), end: () => pool.end(() => {}) };
      },
      async connect() {
        const connection = driver.createConnection(config).on('error', () => {});
        await promisify(connection.connect.bind(connection))();
        return wrap(connection);
      },
    };
  },

  async prepare(ask, { initCommand }) {
    const sql = initCommand?.replace(SET_NAMES, widened);
    if (sql) await ask(sql).catch((cause: unknown) => Promise.reject(new InitCommandError(cause)));
    // With other values of these, a plain write resolves and is never committed. Not every server knows the second.
    await ask('set autocommit = 1, completion_type = 0').catch((error: object) =>
      'sqlState' in error ? ask('set autocommit = 1') : Promise.reject(error),
    );
  },
};
