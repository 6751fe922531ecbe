import { BootwrightError } from '../../index.js';

const KEEP_ALIVE_MS = 500;

/** Rejects where Node would exit with `work` unsettled, unless `awaitsSignal` says that it may be waiting to be stopped. */
export function unlessStuck<Result>(
  work: Promise<Result>,
  what: string,
  awaitsSignal?: () => boolean,
): Promise<Result> {
  const message = `${what} waits for a promise that can never settle`;
  const hint = 'resolve or reject it on every path';
  let keepAlive: NodeJS.Timeout | undefined;
  let onIdle = (): void => {};
  return new Promise<Result>((resolve, reject) => {
    onIdle = () => {
      if (awaitsSignal?.()) keepAlive = setTimeout(() => {}, KEEP_ALIVE_MS);
      // The rejection comes from a turn of the event loop, or Node would not say so when it is idle again.
      else setImmediate(reject, new BootwrightError({ code: 'unfinished', message, hint }));
    };
    process.on('beforeExit', onIdle);
    work.then(resolve, reject);
  }).finally(() => {
    clearTimeout(keepAlive);
    process.off('beforeExit', onIdle);
  });
}
