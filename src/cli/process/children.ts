import { now } from '../../time/time-limit.js';
import { tellDiagnostics } from '../output.js';
import { hasVariable, listProcesses, type ProcessRow } from './process-table.js';

const POLL_MS = 20;
/** A process outlives SIGKILL only if it is another user's, or is stuck in the kernel. */
const KILL_MS = 5000;
/** Children inherit this variable, which still shows whose they are when their parent has ended. */
const MARK = 'BOOTWRIGHT_RUN';

// Taken before it is watched.
const { setTimeout } = globalThis;

export interface Children {
  /** Sends SIGTERM, and SIGKILL after `graceMs`. Resolves when none is left but `spared` and what those have started. */
  stop(graceMs: number, spared?: readonly number[]): Promise<void>;
  /** Does the same for a process that is exiting, and has no event loop any more. */
  stopSync(graceMs: number): void;
}

const keyOf = ({ pid, startedAt }: ProcessRow): string => `${pid} ${startedAt}`;

function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, POLL_MS);
}

function send(rows: readonly ProcessRow[], signal: NodeJS.Signals): void {
  for (const { pid } of rows) {
    try {
      process.kill(pid, signal);
    } catch {
      // It has just ended, or it will be named as a survivor.
    }
  }
}

function warnOfSurvivors(rows: readonly ProcessRow[]): void {
  const message = `could not stop the child process ${rows.map(({ name, pid }) => `${name} (${pid})`).join(', ')}`;
  tellDiagnostics([{ severity: 'warning', code: 'unfinished', message, hint: 'end it before the next run' }]);
}

/** Covers all the processes that this one starts from now on, and theirs, unless they are detached. */
export function watchChildren(spawnedPids: () => readonly number[]): Children {
  const mark = `${process.pid}-${Date.now()}`;
  process.env[MARK] = mark;
  const seen = new Set<string>();
  const survivors = new Set<string>();

  /** A parent comes before its children, or a shell would see one command end and begin the next. */
  function find(spared: readonly number[]): ProcessRow[] {
    const table = listProcesses();
    const self = table.find(({ pid }) => pid === process.pid);
    const session = table.filter((row) => row !== self && row.session === self?.session);
    const withDescendants = (roots: readonly ProcessRow[]): Set<ProcessRow> => {
      const family = new Set(roots);
      for (const { pid } of family) for (const row of session) if (row.parent === pid) family.add(row);
      return family;
    };
    const spawned = spawnedPids();
    // Not every child is ours: one that a shell began before its `exec`, such as a `tee`, may be reading our output.
    const isOurs = (row: ProcessRow): boolean =>
      (row.parent === process.pid && spawned.includes(row.pid)) ||
      seen.has(keyOf(row)) ||
      (Number(row.startedAt) >= Number(self?.startedAt) && hasVariable(row.pid, MARK, mark));
    const ours = [...withDescendants(session.filter(isOurs))];
    const pids = new Set(ours.map(({ pid }) => pid));
    const kept = withDescendants(ours.filter(({ pid }) => spared.includes(pid)));
    const inOrder = withDescendants(ours.filter(({ parent }) => !pids.has(parent)));
    return [...inOrder].filter((row) => !kept.has(row) && !survivors.has(keyOf(row)));
  }

  /** Notes those that are left, so that they are still found when their parents have gone. */
  function areAnyLeft(spared: readonly number[]): boolean {
    const left = find(spared);
    for (const row of left) seen.add(keyOf(row));
    return left.length > 0;
  }

  /** Each is asked once. What begins during the grace is most likely a clean-up, and is not asked at all. */
  function askToEnd(spared: readonly number[]): void {
    const unasked = find(spared).filter((row) => !seen.has(keyOf(row)));
    for (const row of unasked) seen.add(keyOf(row));
    send(unasked, 'SIGTERM');
  }

  /** This blocks, so that a script which retries cannot start a new child for each one that ends. */
  function kill(spared: readonly number[]): void {
    const giveUpAt = now() + KILL_MS;
    let left = find(spared);
    for (; left.length > 0 && now() < giveUpAt; left = find(spared)) {
      send(left, 'SIGKILL');
      pause();
    }
    for (const row of left) survivors.add(keyOf(row));
    if (left.length > 0) warnOfSurvivors(left);
  }

  return {
    async stop(graceMs, spared = []) {
      const killAt = now() + graceMs;
      askToEnd(spared);
      while (now() < killAt && areAnyLeft(spared)) await new Promise((poll) => setTimeout(poll, POLL_MS));
      kill(spared);
    },
    stopSync(graceMs) {
      const killAt = now() + graceMs;
      askToEnd([]);
      while (now() < killAt && areAnyLeft([])) pause();
      kill([]);
    },
  };
}
