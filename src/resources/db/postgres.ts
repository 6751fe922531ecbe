import { basename, dirname } from 'node:path';
import { PostgresDialect } from 'kysely';
import { missingDriver } from '../servers.js';
import { numberIfExact } from './database.js';
import type { Server } from './server.js';

const INT8 = 20;
const DATE = 1082;

export const postgres: Server = {
  title: 'PostgreSQL',
  defaultPort: 5432,
  badLogin: /^28/,
  badDatabase: /^(?:3D000|42501)$/,
  notReady: /^(?:57P0[13]|53300)$/,

  async createDialect(endpoint, sockets) {
    const { default: pg } = await import('pg').catch(missingDriver('pg'));
    const { unix_socket: socket = '' } = endpoint;
    // pg wants the folder of a socket, and finds the file by the port.
    const socketPort = /^\.s\.PGSQL\.(\d+)$/.exec(basename(socket))?.[1];
    const types = new pg.TypeOverrides();
    // So that `count(*)` is a number on every database.
    types.setTypeParser(INT8, numberIfExact);
    // As a Date, a day would be midnight in this process's zone, and another day in UTC.
    types.setTypeParser(DATE, String);

    // The time limit is the client's alone: on the pool it would also fail a query that only waits its turn.
    class Client extends pg.Client {
      constructor() {
        super({
          host: socketPort ? dirname(socket) : socket || endpoint.host,
          port: socketPort ? Number(socketPort) : endpoint.port,
          user: endpoint.username,
          password: endpoint.password,
          database: endpoint.dbname,
          ssl: endpoint.ssl,
          connectionTimeoutMillis: endpoint.connectTimeoutMs,
          stream: () => sockets.create(),
          types,
        });
        // A dropped connection fails its query and leaves the pool; unheard, its event would end the process.
        this.on('error', () => {});
      }

      /** pg leaves the socket open where it gives up a login by itself, as for want of a password. */
      override connect(done?: unknown): never {
        return super.connect((error: Error) => {
          if (error) this.connection.stream.destroy();
          (done as (error: Error) => void)(error);
        }) as never;
      }
    }
    const pool = new pg.Pool({ Client, max: endpoint.poolSize }).on('error', () => {});
    return new PostgresDialect({ pool });
  },
};
