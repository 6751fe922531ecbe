import { createApplication, defineResource } from '../../../dist/index.js';
import { close, NAMES, open, report } from './job.mjs';
import { schemaOfResource } from './zod-schema.mjs';

const resources = NAMES.map((type, n) =>
  defineResource({
    type,
    schema: schemaOfResource(),
    dependsOn: NAMES.slice(Math.max(0, n - 1), n),
    init: ({ options }) => open(options),
    dispose: close,
  }),
);
const app = await createApplication('staging', 'application.yaml', { resources }).bootstrap();
const api = app.getResource('api');
await app.shutdown();
report(api);
