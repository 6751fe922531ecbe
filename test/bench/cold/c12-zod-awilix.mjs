import { loadConfig } from 'c12';
import { z } from 'zod';
import { runWithAwilix } from './with-awilix.mjs';

const schema = z.object({
  host: z.string(),
  port: z.number(),
  user: z.string(),
  retries: z.number(),
  timeout: z.number(),
  debug: z.boolean(),
});
const { config } = await loadConfig({ name: 'app', envName: 'staging' });
await runWithAwilix((name) => schema.parse(config[name]));
