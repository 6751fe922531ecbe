import avvio from 'avvio';
import convict from 'convict';
import { close, DEFAULTS, NAMES, open, report } from './job.mjs';

const fields = () =>
  Object.fromEntries(
    Object.entries(DEFAULTS).map(([key, value]) => [key, { format: value.constructor, default: value }]),
  );
const config = convict(Object.fromEntries(NAMES.map((name) => [name, fields()])));
config.loadFile(['config/default.json', 'config/staging.json']).validate({ allowed: 'strict' });

const started = {};
const app = avvio();
for (const name of NAMES) {
  app.use(async (instance) => {
    started[name] = await open(config.get(name));
    instance.onClose(async () => close(started[name]));
  });
}
await app.ready();
await new Promise((resolve) => app.close(resolve));
report(started.api);
