// Node lists no job of its thread pool, such as those of crypto, zlib or an addon. Such a job shows only in that it keeps
// Node running.
import { subscribe } from 'node:diagnostics_channel';
import type { Worker } from 'node:worker_threads';
import { traceCall } from './call-site.js';
import { activeHandles, observe } from './observe.js';

interface ProcessReport {
  readonly libuv: readonly { readonly is_active?: boolean; readonly is_referenced?: boolean }[];
}

export interface WatchedWorker {
  readonly trace: Error;
  readonly ofResource: boolean;
  hasRef: boolean;
}

export interface ThreadWork {
  /** Lists the workers that keep the process alive. */
  workers(): WatchedWorker[];
  /** Lets Node exit in spite of servers, workers and connections. */
  dropHandles(): void;
  /** If Node still runs after `dropHandles`, this says whether no handle is left that could be the reason. */
  isUnderWay(): boolean;
}

export function watchThreadWork(isResourceAtWork: () => boolean): ThreadWork {
  const workers = new Map<Worker, WatchedWorker>();
  subscribe('worker_threads', (message) => {
    const { worker } = message as { worker: Worker };
    const watched = { trace: traceCall(), ofResource: isResourceAtWork(), hasRef: true };
    workers.set(worker, watched);
    worker.once('exit', () => workers.delete(worker));
    // A worker has no `hasRef`.
    for (const name of ['ref', 'unref'] as const)
      observe(worker, name, () => Object.assign(watched, { hasRef: name === 'ref' }));
  });
  return {
    workers: () => [...workers.values()].filter(({ hasRef }) => hasRef),
    dropHandles() {
      for (const handle of [...activeHandles(), ...workers.keys()]) (handle as { unref?(): void }).unref?.();
    },
    isUnderWay() {
      // Without this, the report looks up the name of each socket's peer.
      Object.assign(process.report, { excludeNetwork: true });
      const { libuv } = process.report.getReport() as ProcessReport;
      return !libuv.some(({ is_active, is_referenced }) => is_active && is_referenced);
    },
  };
}
