import type { Dialect } from 'kysely';
import type { ResourceContext } from '../../contract/definition.js';
import { Connector } from './connector.js';
import type { ConnectionOptions } from './options.js';
import { Pool } from './pool.js';
import { Sockets } from './sockets.js';
import type { Target } from './target.js';

/** The dialect of a PostgreSQL or MySQL server: the driver's SQL, over a pool of our own. */
export async function serverDialect(target: Target, context: ResourceContext<ConnectionOptions>): Promise<Dialect> {
  const connector = new Connector(target, context);
  const dialect = await connector.server.createDialect(connector.endpoint, new Sockets(), () => {});
  // It never connects, but its pool may have started a timer.
  const unused = dialect.createDriver();
  await unused.init();
  await unused.destroy();
  // The start may have been given up during the imports, and then no event is to come.
  if (context.signal.aborted) await connector.close();
  context.signal.addEventListener('abort', () => connector.close());
  const pool = new Pool(connector);
  return Object.assign(dialect, { createDriver: () => pool });
}
