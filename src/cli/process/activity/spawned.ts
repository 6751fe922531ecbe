import type { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { isByResource, traceCall } from './call-site.js';
import { activeHandles } from './observe.js';

/** The child processes that Node itself has started. */
export interface Spawned {
  /** Lists those that keep the process alive, but for those of resources. */
  children(): ChildProcess[];
  /** Lists the ids of all that still run. */
  pids(): number[];
  /** Lists the ids of those that resources have started, and that still run. */
  resourcePids(): number[];
}

const activeChildren = (): ChildProcess[] =>
  activeHandles().filter((handle) => 'spawnfile' in handle) as ChildProcess[];

const pidsOf = (children: readonly ChildProcess[]): number[] => children.flatMap(({ pid }) => pid ?? []);

export function watchSpawned(isStarting: () => boolean): Spawned {
  const ofResources = new Set<ChildProcess>();
  // For any other child, only the stack from which it was started shows whose it is.
  const traces = new Map<ChildProcess, Error>();
  const addToResources = (child: ChildProcess): void => {
    ofResources.add(child);
    child.once('close', () => ofResources.delete(child));
  };
  for (const child of activeChildren()) addToResources(child);
  subscribe('child_process', (message) => {
    const child = (message as { process: ChildProcess }).process;
    if (isStarting()) return addToResources(child);
    traces.set(child, traceCall());
    child.once('close', () => traces.delete(child));
  });
  return {
    children: () => activeChildren().filter((child) => !ofResources.has(child)),
    pids: () => pidsOf([...ofResources, ...traces.keys()]),
    resourcePids() {
      const later = [...traces].flatMap(([child, trace]) => (isByResource(trace) ? child : []));
      return pidsOf([...ofResources, ...later]);
    },
  };
}
