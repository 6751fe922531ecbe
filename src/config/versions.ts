import { statSync } from 'node:fs';
import { codeOf } from '../values/kinds.js';

/** Something on disk as a reading of the config found it, and the way to look at it again. */
export interface Version {
  readonly seen: string;
  look(): string;
}

/** It follows symbolic links, so it changes when any link on the way leads to another file. */
export function versionOf(file: string): string {
  try {
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    if (!stats) return 'ENOENT';
    // The times of a pipe or a terminal change with its use.
    return stats.isFile() ? [stats.dev, stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join() : 'no file';
  } catch (error) {
    return String(codeOf(error));
  }
}
