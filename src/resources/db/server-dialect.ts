import { setTimeout } from 'node:timers/promises';
import type { DatabaseConnection, Dialect } from 'kysely';
import type { OptionsContext } from '../../contract/definition.js';
import { codeOf, messageOf } from '../../diagnostics/errors.js';
import { connectionError } from '../servers.js';
import { endpointOf, refusalOf, serverOf } from './endpoint.js';
import { checkOnAcquire } from './liveness.js';
import type { ConnectionOptions } from './options.js';
import { Sockets } from './sockets.js';
import type { Target } from './target.js';

type Context = OptionsContext<ConnectionOptions> & { readonly signal?: AbortSignal };

const UNREACHABLE = /^E(?:CONN\w+|TIMEDOUT|NOTFOUND|AI_AGAIN|NOENT|PIPE|HOSTUNREACH|NETUNREACH)$/;
/** pg gives these no code. */
const CUT_OFF = /^(?:Connection terminated|timeout expired)/;

function waitAfter(attempt: number, { retry = false }: ConnectionOptions): number | undefined {
  const given = typeof retry === 'object' ? retry : retry === true ? {} : { attempts: Number(retry) };
  const { attempts = 8, delayMs = 200, maxDelayMs = 5000 } = given;
  return attempt < attempts ? Math.min(delayMs * 2 ** attempt, maxDelayMs) : undefined;
}

/** The dialect of a PostgreSQL or MySQL server. Its pool retries, explains its failures, and closes for certain. */
export async function serverDialect(target: Target, context: Context, sockets = new Sockets()): Promise<Dialect> {
  const server = serverOf(target);
  const endpoint = endpointOf(target, context);
  const dialect = await server.createDialect(endpoint, sockets);
  const driver = dialect.createDriver();
  checkOnAcquire(driver, endpoint.poolSize);
  const [acquire, destroy] = [driver.acquireConnection.bind(driver), driver.destroy.bind(driver)];
  const closing = new AbortController();
  const { signal } = closing;
  const giveUp = (): void => {
    closing.abort();
    sockets.destroy();
  };
  context.signal?.addEventListener('abort', giveUp);

  const acquirePatiently = async (): Promise<DatabaseConnection> => {
    for (let attempt = 0; ; attempt++) {
      try {
        return await acquire();
      } catch (cause) {
        const code = codeOf(cause);
        const mayCome = UNREACHABLE.test(code) || server.notReady.test(code) || CUT_OFF.test(messageOf(cause));
        const wait = mayCome ? waitAfter(attempt, context.options) : undefined;
        const waited = wait !== undefined && (await setTimeout(wait, true, { signal }).catch(() => false));
        if (!waited) throw connectionError(context, refusalOf(server, endpoint, cause));
      }
    }
  };
  /** The queries that wait for a connection. Once it is ending, pg's pool would never answer them. */
  const waiting = new Map<Promise<unknown>, (error: Error) => void>();
  driver.acquireConnection = () =>
    new Promise((resolve, reject) => {
      const acquiring: Promise<unknown> = acquirePatiently()
        .then(resolve, reject)
        .then(() => waiting.delete(acquiring));
      waiting.set(acquiring, reject);
    });
  driver.destroy = async () => {
    closing.abort();
    context.signal?.removeEventListener('abort', giveUp);
    await sockets.close(Promise.all(waiting.keys()).then(destroy));
    for (const reject of waiting.values()) reject(new Error('driver has already been destroyed'));
  };
  return Object.assign(dialect, { createDriver: () => driver });
}
