const memories: Map<string, unknown>[] = [];

/** Makes `read` look at each path once. */
export function remembered<Result>(read: (path: string) => Result): (path: string) => Result {
  const memory = new Map<string, Result>();
  memories.push(memory);
  return (path) => {
    if (!memory.has(path)) memory.set(path, read(path));
    return memory.get(path) as Result;
  };
}

/** For when no import is under way. The next then sees a file that was corrected, and no source stays in memory. */
export function forgetDisk(): void {
  for (const memory of memories) memory.clear();
}
