import { defineApplication, defineResource } from 'bootwright';
import { z } from 'zod';

const stock = defineResource({
  type: 'stock',
  schema: z.object({ retries: z.number(), waitMs: z.number().default(50) }),
  init: ({ options }) => console.log(JSON.stringify(options)),
});

export default defineApplication({ config: ['config/c.ini'], resources: [stock] });
