import { type Application, createApplication, type LifecycleEvent, type Scope } from '../index.js';
import { tell, tellError } from './output.js';
import { environmentOf, layersOf, loadOptionsOf, type Settings } from './settings.js';

export interface Session {
  readonly app: Application;
  /** The application, or the module of `--module`. */
  readonly scope: Scope;
  readonly signal: AbortSignal;
  /** Ends the work early: it gets its grace, and the command exits 1. */
  abort(reason: unknown): void;
}

export interface SessionOptions {
  readonly script?: string;
  readonly graceMs?: number;
  readonly onEvent?: (event: LifecycleEvent) => void;
}

const SIGNALS = { SIGINT: 130, SIGTERM: 143 } as const;
const SLOW_MS = 500;

/** On a terminal, names the resources that a slow start is waiting for. The timer also keeps the process alive. */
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
  }, SLOW_MS);
  return () => {
    clearInterval(timer);
    show('');
  };
}

/** Runs `work` with an application, and shuts that down whatever happens. Gives the exit code. */
export async function withApplication(
  settings: Settings,
  options: SessionOptions,
  work: (session: Session) => Promise<number>,
): Promise<number> {
  const { script, graceMs = 0 } = options;
  const onEvent = (event: LifecycleEvent): void => {
    if (process.stderr.isTTY) process.stderr.write('\x1b[K');
    options.onEvent?.(event);
  };
  const app = createApplication(environmentOf(settings), layersOf(settings, script), {
    ...loadOptionsOf(settings),
    onEvent,
  });
  const controller = new AbortController();
  let code: number | undefined;
  const report = (error: unknown): void => tellError(error, settings.verbose, (text) => app.maskSecrets(text));
  const abort = (reason: unknown): void => {
    report(reason);
    code ||= 1;
    controller.abort(reason);
  };

  let signalled = false;
  for (const [name, exitCode] of Object.entries(SIGNALS)) {
    let firstAt = 0;
    process.on(name, () => {
      // One Ctrl-C arrives twice under npm, which passes it on as well.
      if (signalled && Date.now() - firstAt > SLOW_MS) process.exit(exitCode);
      if (signalled) return;
      [signalled, firstAt, code] = [true, Date.now(), exitCode];
      tell(`${name}: shutting down`);
      controller.abort(Object.assign(new Error(`stopped by ${name}`), { name: 'AbortError' }));
    });
  }
  process.on('uncaughtException', abort).on('unhandledRejection', abort);

  const stopWatching = watchStart(app);
  const graceOver = new Promise<number>((resolve) =>
    controller.signal.addEventListener('abort', () => setTimeout(resolve, graceMs, 1)),
  );
  try {
    const working = app.load().then(async () => {
      const scope = settings.module === undefined ? app : await app.module(settings.module).load();
      return work({ app, scope: scope as Scope, signal: controller.signal, abort });
    });
    const finished = await Promise.race([working, graceOver]);
    code ??= finished;
  } catch (error) {
    const isEcho =
      controller.signal.aborted &&
      (error === controller.signal.reason ||
        (error as Error | null)?.name === 'AbortError' ||
        (error as { code?: unknown } | null)?.code === 'aborted');
    if (!isEcho) report(error);
    code ??= (error as { code?: unknown } | null)?.code === 'lock-taken' ? 75 : 1;
  }
  stopWatching();
  try {
    await app.shutdown();
  } catch (error) {
    report(error);
    code ||= 1;
  }
  return code;
}
