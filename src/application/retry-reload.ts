import type { Lifecycle } from '../lifecycle/lifecycle.js';

const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 30_000;

export type ReloadResult = PromiseSettledResult<string[]>;

/**
 * Returns a function that reloads a service. Where the new options fail and the old ones too, as in an outage, it tries
 * again until all that was wanted runs or `signal` is aborted.
 */
export function withRetries(
  { status }: Lifecycle,
  reload: () => Promise<string[]>,
  tell: (result: ReloadResult) => Promise<void>,
  signal: AbortSignal,
): () => Promise<void> {
  let retry: NodeJS.Timeout | undefined;
  signal.addEventListener('abort', () => clearTimeout(retry));
  const attempt = async (waitMs: number): Promise<void> => {
    const [result] = await Promise.allSettled([reload()]);
    clearTimeout(retry);
    if (signal.aborted) return;
    if (result.status === 'rejected' && status.isAnyDown())
      retry = setTimeout(attempt, waitMs, Math.min(2 * waitMs, LONGEST_WAIT_MS));
    await tell(result);
  };
  return () => attempt(FIRST_WAIT_MS);
}
