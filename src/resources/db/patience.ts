/** How long a shutdown waits for statements, and anyone for an answer that takes the server no work. */
export const GRACE_MS = 3000;

/** Whether `work` settles in time. What came in while the thread was busy is read before the time is called. */
export function settlesWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => setImmediate(resolve, false), Math.min(ms, 2 ** 31 - 1));
    void Promise.allSettled([work]).then(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}
