import { setTimeout as sleep } from 'node:timers/promises';
import type { Version } from '../config/versions.js';

const POLL_MS = 250;
/** A write has settled when this many further looks have found the same. */
const QUIET_LOOKS = 2;

/**
 * Gives a function that looks at the disk, and says whether it is time to reload. `versions` gives what the readings
 * have seen, by name.
 */
export function changeDetector(versions: () => ReadonlyMap<string, Version>): () => boolean {
  /** What a reload was last asked for. One that fails early reads only some files, and must not be asked for again. */
  let tried = new Map<Version, string>();
  let before = '';
  let quietLooks = 0;
  return () => {
    const now = new Map([...versions().values()].map((version) => [version, version.look()]));
    const state = JSON.stringify([...now.values()]);
    quietLooks = state === before ? quietLooks + 1 : 0;
    before = state;
    const hasChanged = [...now].some(([version, found]) => found !== (tried.get(version) ?? version.seen));
    if (!hasChanged || quietLooks < QUIET_LOOKS) return false;
    tried = now;
    return true;
  };
}

/**
 * Reloads after each change, until `signal` is aborted. It polls, since the system's events miss a link that is swapped
 * further up the path, and all changes on many network and container mounts.
 */
export async function watchConfig(
  versions: () => ReadonlyMap<string, Version>,
  reload: () => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  const isDue = changeDetector(versions);
  while (await sleep(POLL_MS, true, { signal }).catch(() => false)) if (isDue()) await reload();
}
