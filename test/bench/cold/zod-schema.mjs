import { z } from 'zod';

/** The options of one resource of the job. */
export const schemaOfResource = () =>
  z.object({
    host: z.string(),
    port: z.number().int(),
    user: z.string(),
    retries: z.number().int().default(0),
    timeout: z.number(),
    debug: z.boolean(),
  });
