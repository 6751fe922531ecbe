import config from 'config';
import systemic from 'systemic';
import { checked, close, NAMES, open, report } from './job.mjs';

const system = systemic();
for (const [n, name] of NAMES.entries()) {
  let resource;
  const start = async () => {
    resource = await open(checked(config.get(name)));
    return resource;
  };
  system.add(name, { start, stop: () => close(resource) }).dependsOn(...NAMES.slice(Math.max(0, n - 1), n));
}
const { api } = await system.start();
await system.stop();
report(api);
