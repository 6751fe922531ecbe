import { createApplication, defineResource } from '../../../dist/index.js';
import { close, DEFAULTS, NAMES, open, report } from './job.mjs';

const resources = NAMES.map((type, n) =>
  defineResource({
    type,
    defaults: DEFAULTS,
    dependsOn: NAMES.slice(Math.max(0, n - 1), n),
    init: ({ options }) => open(options),
    dispose: close,
  }),
);
const app = await createApplication('staging', 'application.ini', { resources }).bootstrap();
const api = app.getResource('api');
await app.shutdown();
report(api);
