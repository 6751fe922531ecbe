// Node knows only its direct children. What those have started must be asked of the system.

import type * as ChildProcesses from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

export interface ProcessRow {
  readonly pid: number;
  readonly parent: number;
  /** This is the session, or the process group where `ps` is asked. A detached child begins a new one of both. */
  readonly session: number;
  readonly name: string;
  /** This time, in ticks, tells a process from an earlier one that had the same id. Only Linux gives it. */
  readonly startedAt?: number;
}

/** The fields of `/proc/PID/stat` are counted from the one after the name. */
const STARTED_AT_FIELD = 19;

/** A process may end at any moment, or belong to another user. */
function readOfProcess(pid: number, file: 'stat' | 'environ'): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function listByProc(): ProcessRow[] {
  const pids = readdirSync('/proc').map(Number).filter(Number.isInteger);
  return pids.flatMap((pid) => {
    const [, name, rest] = /^\d+ \((.*)\) (.*)/s.exec(readOfProcess(pid, 'stat')) ?? [];
    const fields = rest?.split(' ') ?? [];
    const [state, parent, , session] = fields;
    if (name === undefined || state === 'Z') return [];
    return { pid, parent: Number(parent), session: Number(session), name, startedAt: Number(fields[STARTED_AT_FIELD]) };
  });
}

export function listByPs(): ProcessRow[] {
  const { spawnSync } = createRequire(import.meta.url)('node:child_process') as typeof ChildProcesses;
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'comm'].flatMap((column) => ['-o', `${column}=`]);
  const ps = spawnSync('/bin/ps', ['-A', ...columns], { encoding: 'utf8' });
  return [...(ps.stdout ?? '').matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)]
    .map(([, pid, parent, group, name = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      session: Number(group),
      name,
    }))
    .filter(({ pid }) => pid !== ps.pid);
}

/** Lists the processes that are alive. Windows needs no list: it ends the children of Node when Node exits. */
export function listProcesses(): ProcessRow[] {
  if (process.platform === 'win32') return [];
  return readOfProcess(process.pid, 'stat') ? listByProc() : listByPs();
}

/** Says whether a process began with this variable. Only Linux says so. */
export function hasVariable(pid: number, name: string, value: string): boolean {
  return readOfProcess(pid, 'environ').split('\0').includes(`${name}=${value}`);
}
