import { blockFor, now } from '../../../time/time-limit.js';
import { warnOfUnfinished } from './cut-off.js';
import { hasVariable, listProcesses, type ProcessRow } from './process-table.js';
import { nextPoll } from './watch.js';

const POLL_MS = 20;
/** A process outlives SIGKILL only if it is another user's, or is stuck in the kernel. */
const KILL_MS = 5000;
/** Children inherit this variable, which still shows whose they are when their parent has ended. */
const MARK = 'BOOTWRIGHT_RUN';

const keyOf = ({ pid, startedAt }: ProcessRow): string => `${pid} ${startedAt}`;

function sendSignal(rows: readonly ProcessRow[], signal: NodeJS.Signals): void {
  for (const { pid } of rows) {
    try {
      process.kill(pid, signal);
    } catch {
      // It has just ended, or it will be named as a survivor.
    }
  }
}

/** Returns the roots, and after them what they have started, generation by generation. */
function withDescendants(roots: readonly ProcessRow[], table: readonly ProcessRow[]): ProcessRow[] {
  const family = new Set(roots);
  for (const { pid } of family) for (const row of table) if (row.parent === pid) family.add(row);
  return [...family];
}

/** Stops the processes that this one starts from here on, and theirs, unless they are detached. */
export class Children {
  readonly #spawnedPids: () => readonly number[];
  readonly #mark = `${process.pid}-${Date.now()}`;
  /** These are known to be ours, also when their parents have gone. */
  readonly #seen = new Set<string>();
  readonly #survivors = new Set<string>();

  constructor(spawnedPids: () => readonly number[]) {
    this.#spawnedPids = spawnedPids;
    process.env[MARK] = this.#mark;
  }

  /** Sends SIGTERM, and SIGKILL after `graceMs`. Resolves when none is left but `spared` and what those have started. */
  async stop(graceMs: number, spared: readonly number[] = []): Promise<void> {
    const killAt = now() + graceMs;
    this.#askToEnd(spared);
    while (now() < killAt && this.#areAnyLeft(spared)) await nextPoll(POLL_MS);
    this.#kill(spared);
  }

  /** Does the same for a process that is exiting, and has no event loop any more. */
  stopSync(graceMs: number): void {
    const killAt = now() + graceMs;
    this.#askToEnd([]);
    while (now() < killAt && this.#areAnyLeft([])) blockFor(POLL_MS);
    this.#kill([]);
  }

  /** Not every child is ours: one that a shell began before its `exec`, such as a `tee`, may be reading our output. */
  #isOurs(row: ProcessRow, self: ProcessRow | undefined): boolean {
    if (row.parent === process.pid && this.#spawnedPids().includes(row.pid)) return true;
    if (this.#seen.has(keyOf(row))) return true;
    return Number(row.startedAt) >= Number(self?.startedAt) && hasVariable(row.pid, MARK, this.#mark);
  }

  /** A parent comes before its children, or a shell would see one command end and begin the next. */
  #find(spared: readonly number[]): ProcessRow[] {
    const table = listProcesses();
    const self = table.find(({ pid }) => pid === process.pid);
    const session = table.filter((row) => row !== self && row.session === self?.session);
    const known = session.filter((row) => this.#isOurs(row, self));
    const ours = withDescendants(known, session);
    const pids = new Set(ours.map(({ pid }) => pid));
    const roots = ours.filter(({ parent }) => !pids.has(parent));
    const sparedRoots = ours.filter(({ pid }) => spared.includes(pid));
    const kept = new Set(withDescendants(sparedRoots, session));
    return withDescendants(roots, session).filter((row) => !kept.has(row) && !this.#survivors.has(keyOf(row)));
  }

  #areAnyLeft(spared: readonly number[]): boolean {
    const left = this.#find(spared);
    for (const row of left) this.#seen.add(keyOf(row));
    return left.length > 0;
  }

  /** Each is asked once. What begins during the grace is most likely a clean-up, and is not asked at all. */
  #askToEnd(spared: readonly number[]): void {
    const unasked = this.#find(spared).filter((row) => !this.#seen.has(keyOf(row)));
    for (const row of unasked) this.#seen.add(keyOf(row));
    sendSignal(unasked, 'SIGTERM');
  }

  /** This blocks, so that a script which retries cannot start a new child for each one that ends. */
  #kill(spared: readonly number[]): void {
    const giveUpAt = now() + KILL_MS;
    let left = this.#find(spared);
    while (left.length > 0 && now() < giveUpAt) {
      sendSignal(left, 'SIGKILL');
      blockFor(POLL_MS);
      left = this.#find(spared);
    }
    if (left.length === 0) return;
    for (const row of left) this.#survivors.add(keyOf(row));
    const names = left.map(({ name, pid }) => `${name} (${pid})`).join(', ');
    warnOfUnfinished(`could not stop the child process ${names}`, 'end it before the next run');
  }
}
