import { isIP, type Socket } from 'node:net';
import { promisify } from 'node:util';
import type { Connection, ConnectionOptions, Pool, SslOptions } from 'mysql2';
import { messageOf } from '../../diagnostics/errors.js';
import { codeOf } from '../../values/kinds.js';
import { missingLibrary } from '../missing-library.js';
import { kysely } from './libraries.js';
import { clientOf } from './mysql-client.js';
import type { Client, Server, Wiring } from './server.js';
import { expectingCertificateOf } from './sockets.js';
import type { Endpoint } from './target.js';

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
      // TLS takes no IP address for a name.
      config.host = undefined;
      return expectingCertificateOf(name, socket);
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
    const { default: driver } = await import('mysql2').catch(missingLibrary('mysql2'));
    const sockets = new WeakMap<object, Socket>();
    const clients = new WeakMap<Connection, Client>();
    const config = configOf(endpoint, wiring, sockets);
    async function wrap(connection: Connection): Promise<Client> {
      const client = clients.get(connection) ?? (await clientOf(connection, sockets.get(connection.config) as Socket));
      clients.set(connection, client);
      return client;
    }
    return {
      dialect: new kysely.MysqlDialect({} as never),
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
