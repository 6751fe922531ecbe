import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { INI, project, ROOT } from '../project.js';

function compile(cwd: string, ...files: string[]) {
  const flags =
    `--noEmit --strict --skipLibCheck --allowJs --target es2022 --module nodenext --types node --typeRoots`.split(' ');
  return spawnSync(
    process.execPath,
    [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, join(ROOT, 'node_modules/@types'), ...files],
    { cwd, encoding: 'utf8' },
  );
}

test('options, deps, resources and own keys are inferred, and a definition refuses what it does not know', () => {
  expect(compile(ROOT, 'test/types/inference.ts', 'test/types/strict.ts')).toMatchObject({ stdout: '', status: 0 });
});

test('the types command types getResource and getOption', async () => {
  const { root, path, cli } = project({
    'package.json': '{ "type": "module" }',
    [INI]:
      '[production]\nbootstrap = Bootstrap.ts\npluginPaths.My = res\nresources.search =\nresources.other.use = search\nresources.archive.use = db\nshop.port = "80"\nsite.name = a\nsite.key = ${UNSET_HERE}\n[dev : production]\nsite.debug = on\n',
    'application/res/Search.ts':
      "import { defineResource } from 'bootwright'; export default defineResource({ dependsOn: ['clock'], init: async ({ deps }) => ({ year: deps.clock.getFullYear() }) });",
    'application/res/Clock.ts': 'export default class { init() { return new Date(); } }',
    'application/Bootstrap.ts': `import { Bootstrap } from 'bootwright'; import { z } from 'zod';
      export const schema = z.object({ shop: z.object({ port: z.number() }) });
      export default class extends Bootstrap { protected async _initYear() { return (await this.resource('search')).year; } }`,
    'main.ts': `import { createApplication, defineApplication } from 'bootwright';
      const strict = defineApplication({}).create();
      export const found: number = strict.getResource('other').year + strict.getOption('shop.port');
      strict.getResource('archive').selectFrom('posts');
      // @ts-expect-error: a misspelt name
      strict.getResource('archiv');
      const app = createApplication('production', []);
      export const numbers: number[] = [app.getResource('search').year, app.getResource('year'), app.getOption('shop.port')];
      export const texts: string[] = [app.getOption('site.name'), app.getOptions().site.key];
      // @ts-expect-error: production lacks it
      export const debug: boolean = app.getOption('site.debug');
      // @ts-expect-error: a number
      export const wrong: string = app.getResource('year');`,
  });
  symlinkSync(ROOT, path('node_modules/bootwright'));
  expect(await cli('types')).toMatchObject({ code: 0, stdout: 'wrote bootwright-env.d.ts\n' });
  expect(
    compile(root, 'main.ts', 'bootwright-env.d.ts', '--skipLibCheck', 'false', '--skipDefaultLibCheck')
      .stdout.split('\n')
      .filter((line) => /^(?:main|bootwright-env|application)/.test(line)),
  ).toEqual([]);
});

test('a project that emits declarations can export its definitions', () => {
  const { root, path } = project({
    'package.json': '{ "type": "module" }',
    'main.ts': `import { defineApplication, defineResource } from 'bootwright';
      export const store = defineResource({ type: 'store', init: () => 1 });
      export const api = defineResource({ type: 'api', dependsOn: [store, 'log'], init: ({ deps }) => deps.store });
      export const definition = defineApplication({ resources: [api] });
      export const app = definition.create();`,
  });
  symlinkSync(ROOT, path('node_modules/bootwright'));
  expect(compile(root, 'main.ts', '--declaration', '--preserveSymlinks')).toMatchObject({ stdout: '', status: 0 });
});

test('a chain of 100 definitions is typed from end to end', () => {
  const links = Array.from(
    { length: 99 },
    (_, n) =>
      `const r${n + 1} = defineResource({ type: 'r${n + 1}', dependsOn: [r${n}, r0], init: ({ deps }) => ({ n: deps.r${n}.n + 1 }) });`,
  );
  const { root, path } = project({
    'package.json': '{ "type": "module" }',
    'main.ts': `import { defineApplication, defineResource } from 'bootwright';
      const r0 = defineResource({ type: 'r0', init: () => ({ n: 0 }) });
      ${links.join('\n')}
      const app = defineApplication({ resources: [r99] }).create('test', { overrides: { r50: { n: 1 } } });
      export const n: number = app.getResource('r1').n;
      // @ts-expect-error: there is none
      app.getResource('r100');`,
  });
  symlinkSync(ROOT, path('node_modules/bootwright'));
  const { stdout, status } = compile(root, 'main.ts', '--extendedDiagnostics');
  expect(status, stdout).toBe(0);
  expect(Number(/Instantiations: +(\d+)/.exec(stdout)[1])).toBeLessThan(1_000_000);
});
