import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { loadConfig } from 'bootwright';
import { build } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { INI, project, ROOT } from './project.js';

const node = (cwd: string, ...args: string[]) => spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });

function installed(files: Record<string, string>) {
  const made = project(files);
  symlinkSync(ROOT, made.path('node_modules/bootwright'));
  return made;
}

const SAME_CLASSES = {
  [INI]:
    'pluginPaths.My = res\nresources.a =\nresources.b =\nresources.db.url = "sqlite::memory:"\nresources.log =\nresources.translate =',
  'application/res/A.ts': "import { ConfigError } from 'bootwright'; export default { init: () => ConfigError };",
  'application/res/B.cjs': "module.exports = { init: () => require('bootwright').ConfigError };",
  'application/languages/de.po': 'msgid "a"\nmsgstr "b"\n',
  'main.cjs': `const { ConfigError, createApplication } = require('bootwright');
    createApplication('production', '${INI}').bootstrap().then((app) => {
      console.log(app.getResource('a') === ConfigError, app.getResource('b') === ConfigError, app.getResource('translate').translate('a', 'de'));
      return app.shutdown();
    });`,
};

test.each([[[]], [['--no-experimental-require-module']]])(
  'CommonJS can use it, and plugins get its classes: node %j',
  (flags) => {
    expect(node(installed(SAME_CLASSES).root, ...flags, 'main.cjs')).toMatchObject({
      stdout: 'true true b\n',
      status: 0,
    });
  },
);

test.each(['esm', 'cjs'] as const)(
  'an application bundled by esbuild as %s runs with no node_modules',
  async (format) => {
    const source = installed({
      'main.js': `import { createApplication, defineResource } from 'bootwright';
      const greeter = defineResource({ type: 'greeter', schema: { type: 'object' }, init: ({ options }) => Object.values(options).join('') });
      createApplication('production', ['a.ini', 'b.json', 'c.yaml', 'd.xml'], { resources: [greeter] }).bootstrap().then((app) => console.log(app.getResource('greeter')));`,
    });
    const { root, path } = project({
      'a.ini': 'resources.greeter.a = h',
      'b.json': '{ "resources": { "greeter": { "b": "i" } } }',
      'c.yaml': 'resources: { greeter: { c: h } }',
      'd.xml': '<c><resources><greeter d="i"/></resources></c>',
    });
    const outfile = path(format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
    await build({
      entryPoints: [source.path('main.js')],
      bundle: true,
      platform: 'node',
      format,
      outfile,
      logLevel: 'silent',
    });
    expect(node(root, outfile)).toMatchObject({ stdout: 'hihi\n', stderr: '', status: 0 });
  },
);

test('a bundle with no node_modules loads JavaScript from disk, and says what TypeScript needs', async () => {
  const source = installed({
    'main.js': `import { importFile } from 'bootwright';
      for (const file of ['a.mjs', 'b.ts']) console.log(await importFile(file).then((a) => a.default, (e) => e.hint));`,
  });
  const { root, path } = project({ 'a.mjs': 'export default 1;', 'b.ts': 'enum E {}' });
  const options = { bundle: true, platform: 'node', format: 'esm', logLevel: 'silent' } as const;
  await build({ ...options, entryPoints: [source.path('main.js')], outfile: path('bundle.mjs') });
  expect(node(root, 'bundle.mjs').stdout).toMatch(/^1\n.*keep bootwright out of a bundle/);
});

test('importing the package and starting built-ins changes nothing in the process', () => {
  const code = `const state = () => JSON.stringify([Reflect.ownKeys(globalThis).map(String), process.eventNames(), process.env]);
    const before = state(); const { createApplication } = await import('bootwright');
    await createApplication('a', { resources: { log: true, view: true, db: { url: 'sqlite::memory:' } } }).bootstrap(); console.log(before === state());`;
  expect(node(ROOT, '--input-type=module', '--eval', code).stdout).toBe('true\n');
});

test('a stack trace names our functions, and with source maps our files', () => {
  const code = "(await import('bootwright')).createApplication('')";
  const stack = (...flags: string[]) => node(ROOT, ...flags, '--input-type=module', '--eval', code).stderr;
  expect(stack()).toMatch(/at (?:\w+\.)?createApplication \(.*core\.js/);
  expect(stack('--enable-source-maps')).toMatch(/application\.ts:\d+\n +throw new BootwrightError/);
});

test('the core is ASCII, since one other letter doubles its size in memory: write \\u escapes in regular expressions', () => {
  expect(readFileSync(join(ROOT, 'dist/chunks/core.js'), 'utf8').match(/.{0,40}\P{ASCII}/gu)).toBeNull();
});

test('the core has no Unicode class in a regular expression, since V8 builds those as it parses: write ranges', () => {
  expect(readFileSync(join(ROOT, 'dist/chunks/core.js'), 'utf8').match(/.{0,40}(?<!\\)\\p\{(?!ASCII)/gi)).toBeNull();
});

test.each(['ini', 'yaml', 'json'])('init --format %s gives a working start, and overwrites nothing', async (format) => {
  const { cli, write } = project();
  await cli('init', '--format', format);
  expect(await cli('validate', '--strict')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('in 4 environments'),
  });
  expect(await cli('run', 'scripts/hello.ts')).toEqual({
    code: 0,
    stdout: 'Hello from production. This is run number 1.\n',
    stderr: '',
  });
  const script = write('scripts/hello.ts', 'mine');
  expect((await cli('init')).stdout).not.toContain('created');
  expect(readFileSync(script, 'utf8')).toBe('mine');
});

describe('schemas', () => {
  const filesIn = (folder: string) =>
    Object.fromEntries(
      readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter((name) => name.endsWith('.json'))
        .map((name) => [name, JSON.parse(readFileSync(join(folder, name), 'utf8'))]),
    );
  const compile = (schema: object) => addFormats(new Ajv({ allErrors: true, strictTypes: false })).compile(schema);
  const published = filesIn(join(ROOT, 'schemas'));

  test('they are not stale: npm run schemas writes them', () => {
    const { path } = project();
    node(ROOT, 'scripts/schemas.mjs', path('fresh'));
    expect(filesIn(path('fresh'))).toEqual(published);
  });

  test.each(['guestbook', 'modular'])('the example %s fits them in every environment', async (name) => {
    const file = join(ROOT, 'examples', name, INI);
    const fits = compile(published['application.schema.json']);
    for (const environment of (await loadConfig('production', file)).environments) {
      const { tree } = await loadConfig(environment, file);
      expect([fits(tree), fits({ [environment]: tree }), fits.errors]).toEqual([true, true, null]);
      expect(compile(published['resources/db.schema.json'])(tree.resources.db)).toBe(true);
    }
  });

  test.each([{ db: { params: { port: 'many' } } }, { log: { a: { writerParams: 5 } } }, { view: { strictVars: [] } }])(
    'they refuse %j',
    (resources) => {
      expect(compile(published['application.schema.json'])({ production: { resources } })).toBe(false);
    },
  );

  test("it keeps the descriptions of a plugin's zod schema", async () => {
    const { cli } = project({
      [INI]: 'pluginPaths.My = res',
      'application/res/A.mjs':
        "import { z } from 'zod'; export default { schema: z.object({ a: z.string().describe('Mine.') }), init() {} };",
    });
    expect((await cli('schema')).stdout).toContain('"description": "Mine."');
  });

  test("the schema command adds the application's own plugins", async () => {
    const fits = compile(
      JSON.parse((await project().cli('schema', '-c', join(ROOT, 'examples/guestbook', INI))).stdout),
    );
    expect([5, 'five'].map((keep) => fits({ resources: { entries: { keep } } }))).toEqual([true, false]);
  });
});

test('the library never loads the command', () => {
  const files = new Set([join(ROOT, 'dist/index.js')]);
  for (const file of files)
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from|import)\s*\(?\s*"(\.[^"]+\.js)"/g))
      files.add(join(file, '..', path));
  expect(files.size).toBeGreaterThan(20);
  expect([...files].filter((file) => file.endsWith('command.js'))).toEqual([]);
});
