/** What Keyv needs of a backend. It holds text, and `clear` touches the entries of its own cache alone. */
export interface Store {
  get(key: string): Promise<unknown>;
  set(key: string, value: string, ttlMs?: number): Promise<unknown>;
  delete(key: string): Promise<boolean>;
  clear(): Promise<void>;
  disconnect?(): Promise<void>;
}

/** Each write looks at this many other entries and drops the expired, so that those which nobody reads go too. */
export const SWEPT_PER_WRITE = 2;

export const expiryOf = (ttlMs: number | undefined): number => (ttlMs ? Date.now() + ttlMs : Infinity);
