import type { BootstrapError } from '../diagnostics/errors.js';
import { asTask } from '../under-command/task-frame.js';
import { isAbort } from '../values/kinds.js';
import { wasBlockedByReload } from './failure.js';

export type Task = (signal: AbortSignal) => unknown;

/** A reload that fails a task's request must not end the work of a resource that it leaves running. */
async function runThroughReloads(task: Task, signal: AbortSignal): Promise<unknown> {
  for (;;) {
    try {
      return await asTask(task, signal);
    } catch (thrown) {
      if (signal.aborted || !wasBlockedByReload(thrown)) throw thrown;
    }
  }
}

/** The background work of one instance. */
export class Tasks {
  /** The error of the first task that failed before the stop. */
  failure?: BootstrapError;
  readonly #controller = new AbortController();
  readonly #queued: Task[] = [];
  readonly #running = new Set<Promise<void>>();
  readonly #onFailure: (thrown: unknown) => void;

  constructor(onFailure: (thrown: unknown) => void) {
    this.#onFailure = onFailure;
  }

  get isStopped(): boolean {
    return this.#controller.signal.aborted;
  }

  add(task: Task): void {
    this.#queued.push(task);
  }

  /** Begins those that have been added. */
  begin(): void {
    const { signal } = this.#controller;
    for (const task of this.#queued.splice(0)) {
      const running: Promise<void> = Promise.resolve()
        .then(() => runThroughReloads(task, signal))
        .then(undefined, (thrown: unknown) => {
          if (!signal.aborted || !isAbort(thrown)) this.#onFailure(thrown);
        })
        .then(() => void this.#running.delete(running));
      this.#running.add(running);
    }
  }

  /** Aborts them, and resolves when they have ended. */
  stop(): Promise<unknown> {
    this.#controller.abort();
    return Promise.all(this.#running);
  }
}
