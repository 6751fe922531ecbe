import { expiryOf, type Store, SWEPT_PER_WRITE } from './store.js';

/** With `keeps` off, every entry is a miss. */
export function memoryStore(keeps: boolean): Store {
  const entries = new Map<string, { value: string; expires: number }>();
  let cursor = entries.entries();

  function sweep(): void {
    const { value: next } = cursor.next();
    if (!next) cursor = entries.entries();
    else if (next[1].expires < Date.now()) entries.delete(next[0]);
  }

  return {
    get: async (key) => entries.get(key)?.value,
    async set(key, value, ttlMs) {
      if (keeps) entries.set(key, { value, expires: expiryOf(ttlMs) });
      for (let swept = 0; swept < SWEPT_PER_WRITE; swept++) sweep();
    },
    delete: async (key) => entries.delete(key),
    clear: async () => entries.clear(),
  };
}
