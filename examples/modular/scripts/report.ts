import type { ScriptContext } from 'bootwright';

export default async function ({ app }: ScriptContext) {
  const reports = await app.module('reports').bootstrap();
  console.log(await (reports.getResource('summary') as () => Promise<string>)());
}
