import { getEventListeners } from 'node:events';
import {
  type Application,
  BootwrightError,
  createApplication,
  type LifecycleEvent,
  type Lock,
  type Scope,
  ShutdownError,
} from '../index.js';
import { setCommandStage } from '../under-command/stage.js';
import { codeOf, isAbort } from '../values/kinds.js';
import { tell, tellError } from './output.js';
import { exitAtOnce, exitCode, fail, interrupt, SIGNALS } from './process/exit.js';
import { type Leftovers, watchLeftovers } from './process/leftovers.js';
import { environmentOf, layersOf, loadOptionsOf, type Settings } from './settings.js';

export interface Session {
  readonly app: Application;
  /** The application, or the module of `--module`. */
  readonly scope: Scope;
  readonly signal: AbortSignal;
  /** Ends the work early: it gets its grace, and the command exits 1. */
  abort(reason: unknown): void;
  /** Takes a lock that outlasts the shutdown and the child processes. Its loss ends the work. */
  lock(name: string, waitMs: number | undefined): Promise<void>;
  /** To be called before the user's code: what that leaves behind is then given `graceMs` to end. */
  awaitLeftovers(graceMs: number): void;
}

export interface SessionOptions {
  readonly script?: string;
  readonly graceMs?: number;
  /** A signal is how a service is meant to end, and SIGHUP reloads it. */
  readonly isService?: boolean;
  readonly onEvent?: (event: LifecycleEvent) => void;
}

export const GRACE_MS = 2000;
const SLOW_MS = 500;

/** On a terminal, names the resources that a slow start is waiting for. */
function watchStart(app: Application): () => void {
  let before: string[] = [];
  let shown = false;
  const show = (text: string): void => {
    if (text || shown) process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}\r`);
    shown = text !== '';
  };
  const timer = setInterval(() => {
    if (!process.stderr.isTTY) return;
    const starting = app.getStartingNames();
    const slow = starting.filter((name) => before.includes(name));
    before = starting;
    show(slow.length > 0 ? `waiting for ${slow.join(', ')} …` : '');
  }, SLOW_MS).unref();
  return () => {
    clearInterval(timer);
    show('');
  };
}

function onSignal(isService: boolean, stop: (name: string) => void): void {
  let firstAt: number | undefined;
  for (const [name, code] of Object.entries(SIGNALS)) {
    process.on(name, () => {
      if (isService && name === 'SIGHUP') return;
      if (firstAt === undefined) {
        firstAt = Date.now();
        interrupt(isService ? exitCode() : code);
        stop(name);
      }
      // One Ctrl-C arrives twice under npm, which passes it on as well. So does one hang-up, under a shell.
      else if (name !== 'SIGHUP' && Date.now() - firstAt > SLOW_MS) exitAtOnce(code);
    });
  }
}

/** Rejects where Node would exit with `work` unsettled, unless that may be waiting to be stopped. */
function unlessStuck<Result>(work: Promise<Result>, what: string, awaitsSignal?: () => boolean): Promise<Result> {
  let keepAlive: NodeJS.Timeout | undefined;
  let onIdle = (): void => {};
  return new Promise<Result>((resolve, reject) => {
    const [message, hint] = [`${what} waits for a promise that can never settle`, 'resolve or reject it on every path'];
    onIdle = () => {
      if (awaitsSignal?.()) keepAlive = setTimeout(() => {}, SLOW_MS);
      // From a turn of the event loop, or Node would not say so when it is idle again.
      else setImmediate(reject, new BootwrightError({ code: 'unfinished', message, hint }));
    };
    process.on('beforeExit', onIdle);
    work.then(resolve, reject);
  }).finally(() => {
    clearTimeout(keepAlive);
    process.off('beforeExit', onIdle);
  });
}

/** Whether an error only tells of a child process that the command has stopped, after a failure that it has reported. */
function isOfStoppedChild(error: unknown): boolean {
  const { signal } = (error ?? {}) as { signal?: unknown };
  return exitCode() !== 0 && (signal === 'SIGTERM' || signal === 'SIGKILL');
}

/** Gives a function that reports an error and fails the command. A failed task may come to it twice, and is told once. */
function reporter(app: Application, verbose: boolean | undefined): (error: unknown) => void {
  const told = new Set<unknown>();
  return (thrown) => {
    for (const error of thrown instanceof ShutdownError ? thrown.errors : [thrown]) {
      if (told.has(error) || isOfStoppedChild(error)) continue;
      told.add(error);
      fail(codeOf(error) === 'lock-taken' ? 75 : 1);
      tellError(error, verbose, (text) => app.maskSecrets(text));
    }
  };
}

/** Gives the files that resources come from. Each name is `db`, or `blog:db` for a module's. */
async function sourcesOf(app: Application, names: ReadonlySet<string>): Promise<string[]> {
  const plans = await Promise.allSettled(
    [...names].map(async (name) => {
      const [first = '', inModule] = name.split(':');
      return (inModule ? app.module(first) : app).plan([inModule ?? first], { requireEnv: false });
    }),
  );
  return plans.flatMap((plan) => (plan.status === 'fulfilled' ? plan.value.resources.map(({ source }) => source) : []));
}

/** Runs `work` with an application, and shuts that down whatever happens. Gives the exit code. */
export async function withApplication(
  settings: Settings,
  options: SessionOptions,
  work: (session: Session) => Promise<number>,
): Promise<number> {
  const { script, graceMs = 0, isService = false } = options;
  const started = new Set<string>();
  const onEvent = (event: LifecycleEvent): unknown => {
    if (process.stderr.isTTY) process.stderr.write('\x1b[K');
    if (event.type === 'start') started.add(event.resource);
    // A service hears of it through `runUntilStopped`. A script is stopped, since it may be waiting for that task.
    if (codeOf(event.error) === 'task-failed' && !isService) (script ? crash : report)(event.error);
    options.onEvent?.(event);
    // Its result is passed on, so that the rejection of an async listener is caught.
    return settings.definition?.options.onEvent?.(event);
  };
  const app = createApplication(environmentOf(settings), layersOf(settings), {
    ...loadOptionsOf(settings),
    onEvent,
  }) as Application;
  const controller = new AbortController();
  const { signal } = controller;
  const report = reporter(app, settings.verbose);
  const crash = (error: unknown): void => {
    report(error);
    controller.abort(error);
  };
  const abort = (reason: unknown): void => {
    interrupt();
    crash(reason);
  };
  onSignal(isService, (name) => {
    tell(`${name}: shutting down`);
    controller.abort(Object.assign(new Error(`stopped by ${name}`), { name: 'AbortError' }));
  });
  // Only where Node would end the process: a handler of the program's own decides alone. Node raises a rejection here too.
  process.on('uncaughtExceptionMonitor', () => {
    if (process.listenerCount('uncaughtException') === 0) process.once('uncaughtException', crash);
  });

  const stopWatching = watchStart(app);
  let hasBegun = false;
  let leftovers: Leftovers | undefined;
  let childrenStopped: Promise<void> | undefined;
  const graceOver = new Promise<void>((resolve) =>
    signal.addEventListener('abort', () => {
      childrenStopped = leftovers?.stopOwnChildren();
      // A service ends with its shutdown, and reports how that went.
      if (isService && hasBegun) app.shutdown().catch(() => {});
      else setTimeout(resolve, graceMs);
    }),
  );
  // The application's own locks are released by its shutdown, which the script may call, and which a child may outlive.
  let taking: Promise<Lock> | undefined;
  let isLocked = false;
  const lock = async (name: string, waitMs: number | undefined): Promise<void> => {
    taking = import('../resources/lock/acquire.js').then(({ acquireLock }) =>
      acquireLock(app, name, { waitMs, signal }),
    );
    const { signal: lost } = await taking;
    isLocked = true;
    lost.addEventListener('abort', () => abort(lost.reason));
  };
  const resourceFiles = (): Promise<string[]> => sourcesOf(app, started);
  const awaitLeftovers = (ms: number): void => {
    leftovers = watchLeftovers(app, { graceMs: ms, isLocked: () => isLocked, resourceFiles });
  };
  const working = async (): Promise<void> => {
    await app.load();
    const scope = settings.module === undefined ? app : await app.module(settings.module).load();
    hasBegun = true;
    fail(await work({ app, scope: scope as Scope, signal, abort, lock, awaitLeftovers }));
    await leftovers?.settle(signal);
  };
  const awaitsSignal = (): boolean => getEventListeners(signal, 'abort').length > 1;
  await unlessStuck(Promise.race([working(), graceOver]), script ? 'the script' : 'the command', awaitsSignal).catch(
    (error: unknown) => {
      const isEcho = signal.aborted && (error === signal.reason || isAbort(error));
      if (!isEcho) report(error);
    },
  );
  stopWatching();
  await childrenStopped;

  setCommandStage('ending');
  const shutDown = (): Promise<void> => unlessStuck(app.shutdown(), 'the shutdown').catch(report);
  await shutDown();
  if (exitCode() === 0) await leftovers?.awaitChildren(signal).catch(report);
  if (exitCode() !== 0) await leftovers?.stopAllChildren();
  // A failure to take it has been reported.
  const held = await taking?.catch(() => undefined);
  await held?.release().catch(report);
  isLocked = false;
  if (leftovers && exitCode() === 0) {
    await leftovers.finish(signal).catch(report);
    // They may have started a resource again.
    await shutDown();
  }
  // Node tells of a rejection that nobody handles only at the end of a turn.
  await new Promise(setImmediate);
  return exitCode();
}
