import type { ScriptContext } from 'bootwright';

enum Status {
  Open = 'open',
}

export default async function ({ app }: ScriptContext): Promise<void> {
  console.log(JSON.stringify([Status.Open, await app.resource('shop'), await app.resource('stock')]));
}
