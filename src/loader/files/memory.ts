// What the loader reads from the disk is kept only while an import is under way. The next import then sees a file that
// was corrected, and no source stays in memory.
const memories: Map<string, unknown>[] = [];

let importsUnderWay = 0;

/** Wraps `read`, so that it looks at each path once. */
export function remembered<Result>(read: (path: string) => Result): (path: string) => Result {
  const memory = new Map<string, Result>();
  memories.push(memory);
  return (path) => {
    if (!memory.has(path)) memory.set(path, read(path));
    return memory.get(path) as Result;
  };
}

/** Runs an import. The last one to end clears all that was `remembered`. */
export async function whileRemembering<Result>(work: () => Promise<Result>): Promise<Result> {
  importsUnderWay++;
  try {
    return await work();
  } finally {
    importsUnderWay--;
    if (importsUnderWay === 0) for (const memory of memories) memory.clear();
  }
}
