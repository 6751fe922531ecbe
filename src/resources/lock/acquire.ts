import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { OptionsContext } from '../../contract/definition.js';
import type { Lock, LockOptions } from '../../contract/lock.js';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import type { ConnectionOptions } from '../db/options.js';
import { fileOf, type Target, targetOf } from '../db/target.js';
import { defaultNameOf } from '../multidb/resource.js';
import type { Latch } from './latch.js';
import { localLatch } from './local-latch.js';

const POLL_MS = 100;

interface Home {
  readonly target: Target;
  readonly context: OptionsContext<ConnectionOptions>;
}

/** The application's `db`, or else the default of its `multidb`. They are planned, and not started. */
async function databaseOf(app: Scope): Promise<Home | undefined> {
  const contextOf = async (name: string): Promise<OptionsContext<ConnectionOptions> | undefined> =>
    (await app.getPluginResource(name)).getContext() as OptionsContext<ConnectionOptions> | undefined;
  await app.load();
  const name = ['db', 'multidb'].find((wanted) => app.hasPluginResource(wanted));
  let context = name ? await contextOf(name) : undefined;
  const part = context && name === 'multidb' ? defaultNameOf(context.options) : undefined;
  if (part) context = await contextOf(`multidb.${part}`);
  const target = context && targetOf(context.options, part !== undefined);
  return context && target && { target, context };
}

/** The same before and after the file has been made. */
function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
  }
}

async function openLatch(app: Scope, name: string, signal: AbortSignal, onLost: () => void): Promise<Latch> {
  const keyIn = (place = ''): Buffer => createHash('sha256').update(`${place}\0${name}`).digest();
  const home = await databaseOf(app);
  if (!home || home.target.engine === 'sqlite') {
    const file = home && fileOf(home.target, home.context);
    return localLatch(keyIn(realPath(file ?? app.getPath())));
  }
  const { serverLatch } = await import('./server-latch.js');
  return serverLatch(home.target, { ...home.context, signal }, keyIn(home.target.dbname), onLost);
}

/** Once it has rejected, all that it opened is closed. */
export async function acquireLock(app: Scope, name: string, { waitMs = 0, signal }: LockOptions): Promise<Lock> {
  const title = `the lock ${JSON.stringify(name)}`;
  const lost = new AbortController();
  const onLost = (): void => {
    const message = `${title} was lost with its connection to the database`;
    lost.abort(new BootwrightError({ code: 'lock-lost', message, hint: 'another run may have begun; stop this one' }));
  };
  const waiting = new AbortController();
  const stopWaiting = (): void =>
    waiting.abort(new BootwrightError({ code: 'aborted', message: `the wait for ${title} was given up` }));
  if (signal?.aborted) stopWaiting();
  signal?.addEventListener('abort', stopWaiting);

  const opening = openLatch(app, name, waiting.signal, onLost);
  const taking = opening.then(async (latch) => {
    const deadline = performance.now() + waitMs;
    for (waiting.signal.throwIfAborted(); !(await latch.tryTake()); ) {
      const left = deadline - performance.now();
      if (!(left > 0)) {
        const message = `${title} is held by another run`;
        throw new BootwrightError({ code: 'lock-taken', message, hint: 'try later, or wait with --wait or waitMs' });
      }
      // Uneven, so that those who began together do not all ask at once.
      await setTimeout(Math.min(left, POLL_MS * (0.5 + Math.random())), undefined, { signal: waiting.signal });
    }
  });

  let isWaiting = true;
  let releasing: Promise<void> | undefined;
  const release = (): Promise<void> => {
    if (isWaiting) stopWaiting();
    releasing ??= Promise.allSettled([opening, taking]).then(async ([opened]) => {
      if (opened.status === 'fulfilled') await opened.value.close();
    });
    return releasing;
  };
  const lock: Lock = { name, signal: lost.signal, release, [Symbol.asyncDispose]: release };
  try {
    await taking;
    waiting.signal.throwIfAborted();
    return lock;
  } catch (error) {
    const reason: unknown = waiting.signal.aborted ? waiting.signal.reason : error;
    isWaiting = false;
    await release();
    throw reason;
  } finally {
    isWaiting = false;
    signal?.removeEventListener('abort', stopWaiting);
  }
}
