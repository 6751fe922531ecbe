// Node lists no job of its thread pool, such as those of crypto, zlib or an addon. One shows only in that it keeps Node running.
import type { Worker } from 'node:worker_threads';
import { activeHandles } from './activity.js';

interface Report {
  readonly libuv: readonly { readonly is_active?: boolean; readonly is_referenced?: boolean }[];
}

export interface ThreadWork {
  /** Lets Node exit in spite of servers, workers and connections. */
  dropHandles(): void;
  /** To be asked while Node still runs after that: whether no handle is left that could be the reason. */
  isUnderWay(): boolean;
}

export function watchThreadWork(): ThreadWork {
  const workers = new Set<Worker>();
  process.on('worker', (worker) => workers.add(worker.once('exit', () => workers.delete(worker))));
  return {
    dropHandles() {
      for (const handle of [...activeHandles(), ...workers]) (handle as { unref?(): void }).unref?.();
    },
    isUnderWay() {
      // Or the report looks up the name of each socket's peer.
      Object.assign(process.report, { excludeNetwork: true });
      const { libuv } = process.report.getReport() as Report;
      return !libuv.some(({ is_active, is_referenced }) => is_active && is_referenced);
    },
  };
}
