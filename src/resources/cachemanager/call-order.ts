import { BootwrightError } from '../../diagnostics/errors.js';
import type { Store } from './store.js';

/** Gives the error if the server could not be reached, and never rejects. */
type CallOutcome = Promise<BootwrightError | undefined>;

interface Calls {
  write?: CallOutcome;
  /** Those since that write. They run side by side. */
  readonly reads: Set<CallOutcome>;
  unfinished: number;
}

const outcomeOf = (call: Promise<unknown>): CallOutcome =>
  call.then(
    () => undefined,
    (error: unknown) => (error instanceof BootwrightError ? error : undefined),
  );

async function after<Result>(
  earlier: readonly (CallOutcome | undefined)[],
  call: () => Promise<Result>,
): Promise<Result> {
  // Or each call in the queue would wait out the time limits of all those before it.
  const outage = (await Promise.all(earlier)).find(Boolean);
  if (outage) throw outage;
  return call();
}

/** Has the calls on one key take effect in the order in which they are made. `clear` is a write of every key. */
export function inCallOrder(store: Store): Store {
  let keys = new Map<string, Calls>();
  let clearing: CallOutcome | undefined;

  function enqueue<Result>(key: string, isWrite: boolean, call: () => Promise<Result>): Promise<Result> {
    const calls = keys.get(key) ?? { reads: new Set(), unfinished: 0 };
    const result = after([clearing, calls.write, ...(isWrite ? calls.reads : [])], call);
    const outcome = outcomeOf(result);
    keys.set(key, calls);
    calls.unfinished++;
    if (isWrite) {
      calls.write = outcome;
      calls.reads.clear();
    } else calls.reads.add(outcome);
    void outcome.then(() => {
      calls.reads.delete(outcome);
      if (calls.write === outcome) calls.write = undefined;
      if (--calls.unfinished === 0 && keys.get(key) === calls) keys.delete(key);
    });
    return result;
  }

  return {
    ...store,
    get: (key) => enqueue(key, false, () => store.get(key)),
    set: (key, value, ttlMs) => enqueue(key, true, () => store.set(key, value, ttlMs)),
    delete: (key) => enqueue(key, true, () => store.delete(key)),
    clear() {
      const earlier = [...keys.values()].flatMap(({ write, reads }) => [write, ...reads]);
      const result = after([clearing, ...earlier], () => store.clear());
      const outcome = outcomeOf(result);
      [keys, clearing] = [new Map(), outcome];
      void outcome.then(() => {
        if (clearing === outcome) clearing = undefined;
      });
      return result;
    },
  };
}
