import type { Scope } from '../contract/scope.js';
import { type BootstrapError, messageOf, ShutdownError } from '../diagnostics/errors.js';
import type { Runtime } from '../runtime/runtime.js';

export interface RunOptions {
  /** Called when the start has succeeded. */
  onReady?(): void;
  /** Gets the outcome of each reload that a SIGHUP asked for. By default, a failure is written to stderr. */
  onReload?(outcome: PromiseSettledResult<string[]>): void;
}

function tellFailure(outcome: PromiseSettledResult<string[]>): void {
  if (outcome.status === 'rejected') console.error(`the reload failed: ${messageOf(outcome.reason)}`);
}

/** The only code of the library that listens for signals. It begins to listen at once. */
export async function runUntilStopped(
  app: Pick<Scope, 'reload' | 'shutdown'>,
  runtime: Runtime,
  start: () => Promise<unknown>,
  { onReady, onReload = tellFailure }: RunOptions,
): Promise<void> {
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
