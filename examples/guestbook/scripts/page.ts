// Saves the guestbook as a page: to the file that is named, or to data/guestbook.html.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import type { ScriptContext } from 'bootwright';

export default async function ({ app, args }: ScriptContext) {
  await app.bootstrap();
  const { body } = await app.getResource('frontController').dispatch({ controller: 'index', action: 'index' });

  const file = resolve(args[0] ?? join(app.getPath(), '../data/guestbook.html'));
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, body);
  console.log(`saved ${file}`);
}
