import type { Entry, Rescue, Writer } from './entry.js';

export interface Delivery {
  /** How long entries are gathered, and how many go out together at most. */
  readonly delayMs: number;
  readonly size: number;
  send(entries: readonly Entry[]): Promise<unknown>;
}

/** A writer to somewhere slow. Entries go out in their order, one batch at a time. */
export function batchWriter({ delayMs, size, send }: Delivery, rescue: Rescue): Writer {
  let waiting: Entry[] = [];
  let sending = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  const flush = (): Promise<void> => {
    clearTimeout(timer);
    const entries = waiting;
    [waiting, timer] = [[], undefined];
    if (entries.length > 0)
      sending = sending
        .then(() => send(entries))
        .then(
          () => {},
          (error: unknown) => rescue(entries, error),
        );
    return sending;
  };
  return {
    write(entry) {
      if (waiting.push(entry) >= size) void flush();
      else timer ??= setTimeout(flush, delayMs);
    },
    flush,
  };
}
