import { randomInt } from 'node:crypto';
import { SWEPT_PER_WRITE } from './store.js';

interface Listing {
  /** The files of the cache. */
  readonly files: string[];
  /** How many names the folder holds, with those of other caches. */
  readonly total: number;
}

/** Picks at random, so that short runs do not all look at the same few. */
function takeAny(files: string[]): string {
  const index = randomInt(files.length);
  const file = files[index] as string;
  files[index] = files.at(-1) as string;
  files.pop();
  return file;
}

/**
 * Gives the function that each write calls to `visit` a few files. It never rejects. A listing costs as much as the
 * folder is large, so all writes share it, until they are enough to have visited every name in it.
 */
export function sweeper(list: () => Promise<Listing>, visit: (file: string) => Promise<void>): () => Promise<void> {
  let unswept: string[] = [];
  let visitsLeft = 0;
  let listing: Promise<void> | undefined;

  async function listAnew(): Promise<void> {
    const { files, total } = await list().catch((): Listing => ({ files: [], total: 0 }));
    unswept = files;
    visitsLeft = total;
    listing = undefined;
  }

  return async () => {
    if (visitsLeft <= 0) {
      listing ??= listAnew();
      await listing;
    }
    visitsLeft -= SWEPT_PER_WRITE;
    for (let count = 0; count < SWEPT_PER_WRITE && unswept.length > 0; count++)
      await visit(takeAny(unswept)).catch(() => {});
  };
}
