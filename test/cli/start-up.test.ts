import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import module from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { project, ROOT, spawnCli, withResources } from '../project.js';

const FOLDER = `bootwright-code-${process.geteuid?.()}`;
const hasCache = 'enableCompileCache' in module;

/** Runs the command with a temporary folder that `prepare` has seen, and gives whether it cached code there. */
async function caches(prepare: (folder: string, temporary: string) => void, env = {}) {
  const { root, path } = project();
  const [temporary, folder] = [path('tmp'), path(`tmp/${FOLDER}`)];
  mkdirSync(temporary, { mode: 0o755 });
  prepare(folder, temporary);
  const { done } = spawnCli(['--version'], root, { TMPDIR: temporary, NODE_COMPILE_CACHE: '', ...env });
  expect(await done).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\d+\.\d+/), stderr: '' });
  const entries = existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  return entries.some((name) => statSync(join(folder, name)).isFile());
}

test('the command keeps compiled code where Node can', async () => {
  expect(await caches(() => {})).toBe(hasCache);
  expect(await caches(() => {}, { NODE_DISABLE_COMPILE_CACHE: '1' })).toBe(false);
});

test('it keeps none where another user could replace it, and works where it cannot write', async () => {
  const open = (folder: string) => {
    mkdirSync(folder, { recursive: true });
    chmodSync(folder, 0o777);
  };
  expect(await caches(open)).toBe(false);
  expect(await caches((_, temporary) => open(temporary))).toBe(false);
  const linked = (folder: string) => {
    mkdirSync(`${folder}-real`, { mode: 0o700 });
    symlinkSync(`${folder}-real`, folder);
  };
  expect(await caches(linked)).toBe(false);
  expect(await caches(() => {}, { TMPDIR: '/dev/null/none' })).toBe(false);
});

test.each(['delete', 'wal'])('a run leaves SQLite as one file, in the journal mode %s', async (mode) => {
  const { cli, path } = withResources('db.url = "sqlite:data/a.db"', {
    'job.mjs': `export default async ({ app }) => {
      const db = await app.resource('db');
      for (const sql of ['pragma journal_mode = ${mode}', 'create table a(x)']) await db.executeQuery({ sql, parameters: [], query: { kind: 'RawNode' } });
    };`,
  });
  expect(await cli('run', 'job.mjs')).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(path('application/data'))).toEqual(['a.db']);
});

test.each(['kysely', 'kysely/helpers/sqlite'])(
  'db shares its modules with an import of %s that is under way',
  async (name) => {
    const { cli, path } = withResources('db.url = "sqlite::memory:"', {
      'job.mjs': `export default async ({ app, args }) => {
      await app.plan('db');
      const importing = import('${name}');
      for (let turn = 0; turn < args[0]; turn++) await new Promise(setImmediate);
      const [db] = await Promise.all([app.resource('db'), importing]);
      console.log(db instanceof (await import('kysely')).Kysely);
    };`,
    });
    symlinkSync(join(ROOT, 'node_modules/kysely'), path('node_modules/kysely'));
    for (const turns of ['0', '5', '20'])
      expect(await cli('run', 'job.mjs', turns)).toEqual({ code: 0, stdout: 'true\n', stderr: '' });
  },
);

test("where Node has hooks, the command serves a library's import of the user's TypeScript", async () => {
  const { cli } = withResources('', {
    'package.json': '{ "type": "module" }',
    'node_modules/loader/index.mjs': 'export const load = (path) => import(path);',
    'a.ts': "console.log('ran'); export enum E { A }",
    'job.ts': `import { load } from 'loader/index.mjs'; import { E } from './a.js';
      export default async () => {
        const url = new URL('a.ts', import.meta.url);
        for (const path of [url.href, url.pathname]) console.log(await load(path).then((a) => a.E === E, (error) => error.code));
      };`,
  });
  const outcome = 'registerHooks' in module ? 'true\n' : 'ERR_UNKNOWN_FILE_EXTENSION\n';
  expect(await cli('run', 'job.ts')).toEqual({ code: 0, stdout: `ran\n${outcome.repeat(2)}`, stderr: '' });
});

test("the command serves a library's require of the user's TypeScript", async () => {
  const { cli } = withResources('', {
    'package.json': '{}',
    'tsconfig.json': '{ "compilerOptions": { "module": "commonjs", "target": "es2021" } }',
    'node_modules/loader/index.js': 'module.exports = (path) => require(path);',
    'a.ts': "console.log('ran'); export class A { id!: number; }",
    'job.ts': `const { A } = require('loader')(__dirname + '/a.ts');
      export default async () => console.log(new A(), A === (await import('./a')).A);`,
  });
  expect(await cli('run', 'job.ts')).toEqual({ code: 0, stdout: 'ran\nA {} true\n', stderr: '' });
});
