import { Kysely, type RawBuilder, sql } from 'kysely';
import type { OptionsContext } from '../../contract/definition.js';
import type { ConnectionOptions } from '../db/options.js';
import { serverDialect } from '../db/server-dialect.js';
import { Sockets } from '../db/sockets.js';
import type { Target } from '../db/target.js';
import type { Latch } from './latch.js';
import { LOCK_QUERIES } from './queries.js';

const HEARTBEAT_MS = 5000;
/** Beats without an answer. They are counted and not timed, so that a script which hogs the thread loses nothing. */
const MOST_MISSED_BEATS = 3;

/** A lock that lives as long as one connection to the server, which no query of the application shares. */
export async function serverLatch(
  target: Target,
  context: OptionsContext<ConnectionOptions> & { readonly signal: AbortSignal },
  key: Buffer,
  onLost: () => void,
): Promise<Latch> {
  const server = LOCK_QUERIES[target.engine === 'postgres' ? 'postgres' : 'mysql'];
  const sockets = new Sockets();
  const dialect = await serverDialect({ ...target, poolSize: 1 }, context, sockets);
  const driver = dialect.createDriver();
  await driver.init();
  const compiler = new Kysely({ dialect });
  let connecting: ReturnType<typeof driver.acquireConnection> | undefined;
  let heartbeat: NodeJS.Timeout | undefined;

  const ask = async <Row>(query: RawBuilder<Row>): Promise<Row | undefined> => {
    connecting ??= driver.acquireConnection();
    return (await (await connecting).executeQuery<Row>(query.compile(compiler))).rows[0];
  };
  const lose = (): void => {
    if (heartbeat) onLost();
  };
  const watch = (): void => {
    let missed = 0;
    // The beat also keeps the server from closing the connection as idle.
    heartbeat = setInterval(() => {
      if (++missed > MOST_MISSED_BEATS) lose();
      else ask(sql`select 1`).then(() => (missed = 0), lose);
    }, HEARTBEAT_MS);
    void sockets.closed().then(lose);
  };

  return {
    async tryTake() {
      const isTaken = Boolean((await ask(server.tryLock(key)))?.taken);
      if (isTaken) watch();
      return isTaken;
    },
    async close() {
      // Said outright, because a server takes a moment to see that a connection has closed.
      const unlocking = heartbeat ? ask(server.unlock(key)) : undefined;
      clearInterval(heartbeat);
      heartbeat = undefined;
      const ending = Promise.allSettled([unlocking]).then(async () => {
        if (connecting) await connecting.then((connection) => driver.releaseConnection(connection)).catch(() => {});
        await driver.destroy();
      });
      await sockets.close(ending);
    },
  };
}
