import { isIP, type Socket } from 'node:net';
import { basename, dirname } from 'node:path';
import { promisify } from 'node:util';
import type Pg from 'pg';
import { codeOf } from '../../values/kinds.js';
import { missingLibrary } from '../missing-library.js';
import { numberIfExact } from './database.js';
import { kysely } from './libraries.js';
import { cursorClassOf } from './postgres-cursor.js';
import { type Client, connectionOf, type Server, type Wiring } from './server.js';
import type { Endpoint } from './target.js';
import type { TransactionStatus } from './transactions.js';

const TEXT_ARRAY = 1009;
const INT8 = 20;
const DATE = 1082;
const NUMERIC = 1700;
/** The types whose arrays pg reads otherwise than their elements, each with the type of its array. */
const ARRAYS = [
  [INT8, 1016],
  [DATE, 1182],
  [NUMERIC, 1231],
] as const;

type Parser = (text: unknown) => unknown;

function typesOf({ types }: typeof Pg): Pg.CustomTypesConfig {
  const own = new Map<number, Parser>([
    // So that `count(*)` is a number on every database.
    [INT8, numberIfExact as Parser],
    // As a Date, a day would be midnight in this process's zone, and another day in UTC.
    [DATE, String],
  ]);
  const parserOf = (id: number, format: 'text' | 'binary' = 'text'): Parser =>
    (format === 'text' && own.get(id)) || types.getTypeParser(id, format);
  for (const [element, array] of ARRAYS) {
    const each = (item: unknown): unknown => (Array.isArray(item) ? item.map(each) : item && parserOf(element)(item));
    own.set(array, (text) => each(parserOf(TEXT_ARRAY)(text)));
  }
  return { getTypeParser: parserOf };
}

const SESSION = ['search_path', 'statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'] as const;

/** The command line of the session. A later setting beats an earlier one. */
function commandLineOf(endpoint: Endpoint): string {
  const settings = SESSION.flatMap((name) =>
    endpoint[name] ? `-c ${name}=${endpoint[name].replace(/[\s\\]/g, '\\$&')}` : [],
  );
  return [endpoint.options ?? [], settings].flat().join(' ');
}

export class UnboundLoginError extends Error {
  constructor() {
    super('the server does not log in with channel binding');
  }
}

/** pg binds a login to the TLS channel if the server offers that, and otherwise logs in without. */
function requireChannelBinding(client: Pg.Client): void {
  const { connection } = client;
  let isBound = false;
  // It is heard first, so that no password is sent.
  const refuseUnless = (event: string, isAcceptable: () => boolean): unknown =>
    connection.prependOnceListener(event, () => {
      if (isAcceptable()) return;
      connection.stream.destroy();
      connection.emit('error', new UnboundLoginError());
    });
  const isBinding = (): boolean =>
    (client as { saslSession?: { mechanism: string } }).saslSession?.mechanism === 'SCRAM-SHA-256-PLUS';
  refuseUnless('authenticationCleartextPassword', () => false);
  refuseUnless('authenticationMD5Password', () => false);
  refuseUnless('authenticationSASLContinue', isBinding);
  refuseUnless('authenticationSASLFinal', () => (isBound = isBinding()));
  refuseUnless('readyForQuery', () => isBound);
}

function configOf(endpoint: Endpoint, ssl: Endpoint['ssl']): Pg.ClientConfig {
  const { unix_socket: socket = '', channelBinding = 'disable' } = endpoint;
  // pg wants the folder of a socket, and finds the file by the port.
  const socketPort = /^\.s\.PGSQL\.(\d+)$/.exec(basename(socket))?.[1];
  return {
    host: socketPort ? dirname(socket) : socket || endpoint.host,
    port: socketPort ? Number(socketPort) : endpoint.port,
    user: endpoint.username,
    password: endpoint.password,
    database: endpoint.dbname || endpoint.database,
    options: commandLineOf(endpoint),
    application_name: endpoint.application_name,
    fallback_application_name: endpoint.fallback_application_name,
    // Where these two are left out, pg reads the variables again, and in its own way.
    ssl: ssl ? { ...ssl, servername: isIP(ssl.servername) ? undefined : ssl.servername } : false,
    sslnegotiation: (ssl && endpoint.sslnegotiation) ?? 'postgres',
    enableChannelBinding: Boolean(ssl) && channelBinding !== 'disable',
  };
}

interface OwnClient extends Pg.Client {
  /** Gives the same object at each call. */
  wrap(): Promise<Client>;
}

function clientClassOf(pg: typeof Pg, endpoint: Endpoint, wiring: Wiring): new () => OwnClient {
  const types = typesOf(pg);
  const cursor = cursorClassOf(pg);
  return class extends pg.Client {
    /** The pool sets it at each loan. */
    declare release?: (isBroken: boolean) => void;
    readonly #socket: Socket;
    #status: TransactionStatus = 'none';
    #wrapped?: Client;

    constructor() {
      const socket = wiring.createSocket();
      super({ ...configOf(endpoint, wiring.ssl()), stream: () => socket, types });
      this.#socket = socket;
      // Heard first, so that it is known when the query resolves.
      this.connection.prependListener('readyForQuery', ({ status }: { status: string }) => {
        this.#status = status === 'T' ? 'open' : status === 'E' ? 'failed' : 'none';
      });
      if (endpoint.channelBinding === 'require') requireChannelBinding(this);
      // A dropped connection fails its query and leaves the pool; unheard, its event would end the process.
      this.on('error', () => {});
    }

    /** pg leaves the socket open where it gives up a login by itself, as for want of a password. */
    override connect(done?: unknown): never {
      let isAnswered = false;
      return super.connect((error: Error) => {
        if (error) this.connection.stream.destroy();
        // What the server had already sent is still read after a refusal, and would be reported as a success.
        if (!isAnswered) (done as (error: Error) => void)(error);
        isAnswered = true;
      }) as never;
    }

    async wrap(): Promise<Client> {
      this.#wrapped ??= {
        socket: this.#socket,
        connection: await connectionOf(
          new kysely.PostgresDialect({ pool: { connect: async () => this } as never, cursor }),
        ),
        status: () => this.#status,
        release: () => {
          this.release?.(this.#socket.destroyed);
          // An idle connection keeps Node running, as with mysql2. Only the pool's timer must not, or `run` would wait for it.
          this.#socket.ref();
        },
        end: () => void this.end().catch(() => {}),
      };
      return this.#wrapped;
    }
  };
}

export const postgres: Server = {
  title: 'PostgreSQL',
  defaultPort: 5432,
  badLogin: /^28/,
  badDatabase: /^(?:3D000|42501)$/,
  notReady: /^(?:57P0[13]|53300)$/,
  readOnly: /^25006$/,
  // pg_hba.conf has its own lines for connections with and without TLS.
  isRefusedWay: (error) => codeOf(error) === '28000',

  async load(endpoint, wiring) {
    const { default: pg } = await import('pg').catch(missingLibrary('pg'));
    const OwnClient = clientClassOf(pg, endpoint, wiring);
    return {
      dialect: new kysely.PostgresDialect({} as never),
      createPool() {
        const pool = new pg.Pool({ Client: OwnClient, max: endpoint.poolSize, allowExitOnIdle: true }).on(
          'error',
          () => {},
        );
        return {
          acquire: async () => ((await pool.connect()) as Pg.ClientBase as OwnClient).wrap(),
          end: () => void pool.end().catch(() => {}),
        };
      },
      async connect() {
        const client = new OwnClient();
        await promisify(client.connect.bind(client))();
        return client.wrap();
      },
    };
  },
};
