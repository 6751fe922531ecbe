import type { OptionsContext } from '../../contract/definition.js';
import { withinTime } from '../../runtime/time-limit.js';
import type { BackendOptions } from './options.js';

/** What Keyv needs of a backend. It holds text, and `clear` touches the entries of its own cache alone. */
export interface Store {
  get(key: string): Promise<unknown>;
  set(key: string, value: string, ttlMs?: number): Promise<unknown>;
  delete(key: string): Promise<boolean>;
  clear(): Promise<void>;
  disconnect?(): Promise<void>;
}

export type OpenStore = (namespace: string, options: BackendOptions, context: OptionsContext) => Promise<Store>;

/** Each write looks at this many other entries and drops the expired, so that those which nobody reads go too. */
export const SWEPT_PER_WRITE = 2;

export const expiryOf = (ttlMs: number | undefined): number => (ttlMs ? Date.now() + ttlMs : Infinity);

/** The clients can wait for ever for a server that hangs, or that closes without an answer. */
export function answered<Result>(work: Promise<Result>, ms = 3000): Promise<Result> {
  return withinTime(work, ms, () => new Error(`it gave no answer within ${ms} ms`));
}
