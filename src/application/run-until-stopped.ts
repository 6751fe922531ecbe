import type { Scope } from '../contract/scope.js';
import { type BootstrapError, messageOf, ShutdownError } from '../diagnostics/errors.js';
import type { Kernel } from './kernel.js';

export interface RunOptions {
  /** Called when the start has succeeded. */
  onReady?(): void;
  /** Reloads when a file that the config was read from has changed, or one that it looked for has come. */
  readonly watch?: boolean;
  /** Gets the outcome of each reload that a SIGHUP or `watch` asked for. By default, a failure is written to stderr. */
  onReload?(outcome: PromiseSettledResult<string[]>): void;
}

function tellFailure(outcome: PromiseSettledResult<string[]>): void {
  if (outcome.status === 'rejected') console.error(`the reload failed: ${messageOf(outcome.reason)}`);
}

/** The only code of the library that listens for signals. It begins to listen at once. */
export async function runUntilStopped(
  app: Pick<Scope, 'reload' | 'shutdown'>,
  kernel: Kernel,
  start: () => Promise<unknown>,
  { watch, onReady, onReload = tellFailure }: RunOptions,
): Promise<void> {
  const { runtime } = kernel;
  const watching = new AbortController();
  const failures = new Set<BootstrapError>();
  let stop: Promise<void> | undefined;
  let onStop = (): void => {};
  const stopBegun = new Promise<void>((resolve) => {
    onStop = resolve;
  });
  const shutDown = (): void => void app.shutdown().catch(() => {});
  const reload = async (): Promise<void> => {
    const [outcome] = await Promise.allSettled([app.reload()]);
    if (!stop) onReload(outcome);
  };
  const watcher = {
    stopping(begun: Promise<void>): void {
      stop ??= begun;
      runtime.staysStopped = true;
      watching.abort();
      onStop();
    },
    taskFailed(error: BootstrapError): void {
      failures.add(error);
      shutDown();
    },
  };
  const handlers = Object.entries({ SIGINT: shutDown, SIGTERM: shutDown, SIGHUP: reload });
  for (const [signal, handler] of handlers) process.on(signal, handler);
  runtime.performer.watchers.add(watcher);
  // A signal's handler does not keep Node running.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  try {
    try {
      await start();
      if (watch) void (await import('./watch.js')).watchConfig(() => kernel.versions(), reload, watching.signal);
      if (!stop) onReady?.();
    } catch (error) {
      // A start that a stop has ended is no failure.
      if (!stop)
        throw await app.shutdown().then(
          () => error,
          () => error,
        );
    }
    for (const { tasks } of runtime.performer.all()) if (tasks?.failure) watcher.taskFailed(tasks.failure);
    await stopBegun;
    await stop?.catch((error: ShutdownError) => {
      for (const failure of error.errors) failures.add(failure);
    });
  } finally {
    clearInterval(keepAlive);
    runtime.performer.watchers.delete(watcher);
    for (const [signal, handler] of handlers) process.off(signal, handler);
  }
  const errors = [...failures];
  if (errors.length === 1 && errors[0]?.code === 'task-failed') throw errors[0];
  if (errors.length > 0) throw new ShutdownError(errors);
}
