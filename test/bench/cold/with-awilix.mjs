import { asFunction, createContainer } from 'awilix';
import { close, NAMES, open, report } from './job.mjs';

export async function runWithAwilix(optionsOf) {
  const container = createContainer();
  for (const [n, name] of NAMES.entries()) {
    const start = async (cradle) => {
      if (n > 0) await cradle[NAMES[n - 1]];
      return open(optionsOf(name));
    };
    container.register(
      name,
      asFunction(start)
        .singleton()
        .disposer(async (resource) => close(await resource)),
    );
  }
  const api = await container.resolve('api');
  await container.dispose();
  report(api);
}
