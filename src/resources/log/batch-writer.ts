import { atExit, cancelAtExit } from './at-exit.js';
import type { LogEntry, Rescue, Writer } from './entry.js';

export interface Delivery {
  /** How long entries are gathered, and how many go out together at most. */
  readonly delayMs: number;
  readonly size: number;
  send(entries: readonly LogEntry[]): Promise<unknown>;
}

/** A writer to somewhere slow. Entries go out in their order, one batch at a time. */
export function batchWriter({ delayMs, size, send }: Delivery, rescue: Rescue): Writer {
  let waiting: LogEntry[] = [];
  let sending = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  const undelivered = new Set<LogEntry>();
  const rescueAll = (): void => {
    rescue([...undelivered], new Error('the process ended before the shutdown'));
    undelivered.clear();
  };

  const flush = (): Promise<void> => {
    clearTimeout(timer);
    const entries = waiting;
    [waiting, timer] = [[], undefined];
    if (entries.length > 0)
      sending = sending
        .then(() => send(entries))
        .catch((error: unknown) => rescue(entries, error))
        .then(() => {
          for (const entry of entries) undelivered.delete(entry);
          if (undelivered.size === 0) cancelAtExit(rescueAll);
        });
    return sending;
  };
  return {
    write(entry) {
      undelivered.add(entry);
      atExit(rescueAll);
      if (waiting.push(entry) >= size) void flush();
      else timer ??= setTimeout(flush, delayMs);
    },
    flush,
  };
}
