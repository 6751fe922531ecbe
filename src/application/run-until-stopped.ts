import type { ResourceNames, Scope } from '../contract/scope.js';
import { type Diagnostic, formatDiagnostic } from '../diagnostics/diagnostic.js';
import { type BootstrapError, messageOf, ShutdownError } from '../diagnostics/errors.js';
import type { Kernel } from './kernel.js';
import { reloader } from './reloads.js';

export interface RunOptions {
  /** Called when the start has succeeded. */
  onReady?(): void;
  /** Reloads when a file that the config was read from has changed, or one that it looked for has come. */
  readonly watch?: boolean;
  /** Gets the outcome of each reload that a SIGHUP or `watch` asked for. By default, a failure is written to stderr. */
  onReload?(outcome: PromiseSettledResult<string[]>): void;
  /** Gets each warning of the config, at the start and after a reload. By default it is written to stderr. */
  onWarning?(warning: Diagnostic): void;
  /** Gets each failure that does not end the process. By default it is written to stderr. */
  onError?(error: BootstrapError): void;
}

function tellFailure(outcome: PromiseSettledResult<string[]>): void {
  if (outcome.status === 'rejected') console.error(`the reload failed: ${messageOf(outcome.reason)}`);
}

/** The only code of the library that listens for signals. It begins to listen at once. */
export async function runUntilStopped(
  kernel: Kernel,
  names: ResourceNames | undefined,
  options: RunOptions,
): Promise<void> {
  const { watch, onReady, onReload = tellFailure } = options;
  const { onWarning = (warning) => console.error(formatDiagnostic(warning)) } = options;
  const { onError = (error) => console.error(error.message) } = options;
  const app: Scope = kernel.scopeOf(undefined);
  const { runtime } = kernel;
  const watching = new AbortController();
  const failures = new Set<BootstrapError>();
  let stop: Promise<void> | undefined;
  let onStop = (): void => {};
  const stopBegun = new Promise<void>((resolve) => {
    onStop = resolve;
  });
  const shutDown = (): void => void app.shutdown().catch(() => {});
  // An edit with a misspelt key changes nothing, and its author must learn why. Errors are for the start to report.
  const warn = async (): Promise<void> => {
    const plan = await Promise.race([app.plan(names).catch(() => undefined), stopBegun]);
    for (const found of plan?.diagnostics ?? []) if (found.severity === 'warning') onWarning(found);
  };
  const tell = async (outcome: PromiseSettledResult<string[]>): Promise<void> => {
    if (outcome.status === 'fulfilled') await warn();
    onReload(outcome);
  };
  const reload = reloader(kernel, () => app.reload(), tell, watching.signal);
  const watcher = {
    stopping(begun: Promise<void>): void {
      stop ??= begun;
      runtime.staysStopped = true;
      watching.abort();
      onStop();
    },
    unheard: onError,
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
      await Promise.all([app.bootstrap(names), warn()]);
      if (watch) void (await import('./watch.js')).watchConfig(() => kernel.versions(), reload, watching.signal);
      if (!stop) onReady?.();
    } catch (error) {
      // A start that a stop has ended is no failure.
      if (!stop) {
        await app.shutdown().catch(() => {});
        throw error;
      }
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
