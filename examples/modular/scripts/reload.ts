// Edit a config file while this runs, and only what that changes is restarted. Ctrl-C ends it.
import { setInterval } from 'node:timers/promises';
import type { ScriptContext } from 'bootwright';

export default async function ({ app, signal }: ScriptContext) {
  await app.bootstrap();
  await app.module('reports').bootstrap();
  console.log('watching');
  for await (const _ of setInterval(500, undefined, { signal })) {
    await app.reload().then(
      (names) => names.length > 0 && console.log(`restarted ${names.join(', ')}`),
      (error: Error) => console.error(`kept the old config: ${error.message}`),
    );
  }
}
