import { createRequire } from 'node:module';
import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { INI, project, rejection } from '../project.js';

test('the import option loads every kind of file, and nothing else does', async () => {
  const files = [
    'Bootstrap.ts',
    'controllers/IndexController.ts',
    'controllers/helpers/act.ts',
    'models/Post.ts',
    'modules/blog/Bootstrap.ts',
    'plugins/Guard.ts',
    'res/A.ts',
    'views/helpers/day.ts',
  ];
  const { app, path } = project({
    [INI]: `bootstrap = Bootstrap.ts\npluginPaths.My = res\nresources.a =\nresources.view =\nresources.modules[] =
      resources.frontController.plugins[] = plugins/Guard.ts`,
    ...Object.fromEntries(files.map((file) => [`application/${file}`, 'not code at all'])),
  });
  const { Bootstrap, Controller } = await import('bootwright');
  class Index extends Controller {
    indexAction() {
      this.setNoRender();
    }
  }
  const asked = new Set<string>();
  const made = app('production', {
    import(file) {
      asked.add(relative(path('application'), file));
      if (file.endsWith('Bootstrap.ts')) return { default: Bootstrap };
      return {
        default: file.endsWith('A.ts') ? { init: () => 'a' } : file.endsWith('Controller.ts') ? Index : class {},
      };
    },
  });
  await made.bootstrap();
  await made.getModel('post');
  await made.run();
  expect([...asked].sort()).toEqual(files);
  expect(await made.validate()).not.toContainEqual(expect.objectContaining({ code: 'import-failed' }));
  expect(await made.module('blog').importFile('Bootstrap.ts')).toEqual({ default: Bootstrap });
});

test('the import option may be require, and its failure is that of the file', async () => {
  const { app, path } = project({
    [INI]: 'pluginPaths.My = res',
    'application/res/A.cjs': 'module.exports = { init: () => 1 };',
    'application/res/B.cjs': "\nthrow new Error('down');",
  });
  const made = app('production', { import: createRequire(import.meta.url) });
  expect(await made.resource('a')).toBe(1);
  expect((await rejection(made.resource('b'))).diagnostics).toMatchObject([
    { code: 'import-failed', file: path('application/res/B.cjs'), line: 2 },
  ]);
});
