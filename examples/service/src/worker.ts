import { setTimeout as sleep } from 'node:timers/promises';
import { defineResource } from 'bootwright';
import { z } from 'zod';
import { orders, STATUSES } from './orders.js';

/** Moves orders from one status to the next. The config uses it twice, as `confirmer` and as `archiver`. */
export const worker = defineResource({
  type: 'worker',
  schema: z.object({
    from: z.enum(STATUSES),
    to: z.enum(STATUSES),
    afterMs: z.number().min(0).default(0),
    everyMs: z.number().positive().default(1000),
  }),
  dependsOn: [orders, 'log'],
  init({ name, options: { from, to, afterMs, everyMs }, deps, task }) {
    task(async (signal) => {
      while (!signal.aborted) {
        try {
          const moved = await deps.orders.advance(from, to, afterMs);
          if (moved > 0) deps.log.info({ worker: name, moved }, `orders are ${to}`);
        } catch (error) {
          // A task that rejects stops the service, and a database that is away for a moment should not.
          deps.log.error({ worker: name, err: error }, 'will try again');
        }
        await sleep(everyMs, undefined, { signal });
      }
    });
  },
});
