import { isMet } from '../lifecycle/wanted.js';
import type { Kernel } from './kernel.js';

const [FIRST_WAIT_MS, LONGEST_WAIT_MS] = [1000, 30_000];

/**
 * Gives a function that reloads a service. Where the new options fail and the old ones too, as in an outage, it tries
 * again until all that was wanted runs or `signal` is aborted.
 */
export function reloader(
  { runtime }: Kernel,
  reload: () => Promise<string[]>,
  tell: (outcome: PromiseSettledResult<string[]>) => Promise<void>,
  signal: AbortSignal,
): () => Promise<void> {
  let retry: NodeJS.Timeout | undefined;
  signal.addEventListener('abort', () => clearTimeout(retry));
  const attempt = async (waitMs: number): Promise<void> => {
    const [outcome] = await Promise.allSettled([reload()]);
    clearTimeout(retry);
    if (signal.aborted) return;
    const isDown = runtime.grants().some((grant) => grant.status === 'met' && !isMet(grant));
    if (outcome.status === 'rejected' && isDown)
      retry = setTimeout(attempt, waitMs, Math.min(2 * waitMs, LONGEST_WAIT_MS));
    await tell(outcome);
  };
  return () => attempt(FIRST_WAIT_MS);
}
