// This file imports nothing, since only what is loaded after it gets into the cache.
import type { Stats } from 'node:fs';

const WRITABLE_BY_OTHERS = 0o022;
const OPEN_TO_OTHERS = 0o077;
const STICKY = 0o1000;

/** Says whether no other user can replace what is in a folder, or the folder itself. The cache holds code that will run. */
function isPrivate(folder: string, user: number): boolean {
  const { lstatSync } = process.getBuiltinModule('node:fs');
  const { dirname } = process.getBuiltinModule('node:path');
  const isGuarded = ({ uid, mode }: Stats): boolean =>
    (uid === user || uid === 0) && ((mode & WRITABLE_BY_OTHERS) === 0 || (mode & STICKY) !== 0);
  const own = lstatSync(folder);
  if (!own.isDirectory() || own.uid !== user || (own.mode & OPEN_TO_OTHERS) !== 0) return false;
  for (let parent = dirname(folder); isGuarded(lstatSync(parent)); parent = dirname(parent)) {
    if (parent === dirname(parent)) return true;
  }
  return false;
}

/** Lets Node 22 and later keep compiled code between runs. Where it cannot be kept safely, the command goes without. */
export function enableCompileCache(): void {
  const { env } = process;
  // Code from a cache gives a less exact coverage.
  if (env.NODE_COMPILE_CACHE || env.NODE_DISABLE_COMPILE_CACHE || env.NODE_V8_COVERAGE) return;
  const enable: unknown = Reflect.get(process.getBuiltinModule?.('node:module') ?? {}, 'enableCompileCache');
  if (typeof enable !== 'function' || process.versions.bun) return;
  try {
    const { mkdirSync, realpathSync } = process.getBuiltinModule('node:fs');
    const { join } = process.getBuiltinModule('node:path');
    // Windows has no such ids, and gives each user a temporary folder.
    const user = process.geteuid?.();
    const folder = join(
      realpathSync(process.getBuiltinModule('node:os').tmpdir()),
      `bootwright-code-${user ?? 'cache'}`,
    );
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (user === undefined || isPrivate(folder, user)) enable(folder);
  } catch {
    // A disk that is full or read-only costs only time.
  }
}
