import { configSettings, defineApplication } from 'bootwright';
import { expect, test, vi } from 'vitest';
import { project, spawnCli } from '../project.js';

const FILES = {
  'config/application.yaml':
    'production:\n  resources:\n    store: { size: 1 }\n    spare: { use: store }\nstaging:\n  _extends: production\n',
  'bootwright.config.mjs': `import { defineApplication } from 'bootwright';
    const store = {
      type: 'store',
      defaults: { size: 0 },
      init: ({ name, options }) => (console.log('open', name, options.size), options),
      dispose: ({ size }) => size === 13 && Promise.reject(new Error('stuck')),
    };
    export default defineApplication({
      root: new URL('.', import.meta.url),
      config: ['config/application.yaml'],
      resources: [{ type: 'worker', dependsOn: [store], init() {} }],
    });`,
  'jobs/job.mjs': "export default async ({ app }) => console.log(await app.resource('store'));",
  'other/more.ini': 'resources.store.size = 2\n',
};

test.each([
  ['validate --strict', 'ok'],
  ['graph', 'worker\n└── store'],
  ['config resources.store.size --set resources.store.size=3', '3'],
  ['config resources.store.size -c other/more.ini', '2'],
  ['doctor', 'spare'],
  ['schema', '"resources.spare"'],
  ['types -o -', 'spare: "store"'],
])('%s uses the definition', async (command, text) => {
  expect(await project(FILES).cli(...command.split(' '))).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(text),
  });
});

test.each([
  ['run ../jobs/job.mjs', 1],
  ['run ../jobs/job.mjs -c more.ini', 2],
  ['bootstrap store -c ../bootwright.config.mjs -c more.ini', 2],
])('%s finds it from another folder', async (command, size) => {
  const { stdout, stderr } = await spawnCli(command.split(' '), project(FILES).path('other')).done;
  expect([stdout, stderr]).toEqual([expect.stringContaining(`open store ${size}`), '']);
});

test.each([
  ['export default {};', 'invalid-layer'],
  ["throw new Error('no');", 'import-failed'],
])('a definition that is %j is an error', async (text, code) => {
  const ended = await project({ ...FILES, 'bootwright.config.mjs': text }).cli('validate');
  expect(ended).toMatchObject({ code: 1, stderr: expect.stringContaining(code) });
});

test.each([
  ['const a = ;', 'correct the file'],
  ["import 'absent';", 'install it, or correct the import'],
  ["(await import('bootwright')).defineApplication({ confg: [] });", 'did you mean config?'],
])('a definition with %j gets its line and one hint', async (text, hint) => {
  const { stderr } = await project({ 'bootwright.config.ts': `export {};\n${text}` }).cli('validate');
  expect(stderr.split('\n').slice(1)).toEqual(['  --> bootwright.config.ts:2', `  hint: ${hint}`, '']);
});

test.each([
  [2, 0],
  [13, 1],
])('start reloads on SIGHUP to %i, and exits %i on SIGTERM', async (size, code) => {
  const { root, write } = project(FILES);
  const { child, prints, done } = spawnCli(['start', 'worker'], root);
  await prints('open store 1');
  write('config/application.yaml', `resources:\n  store: { size: ${size} }\n`);
  child.kill('SIGHUP');
  await prints(`open store ${size}`);
  child.kill('SIGTERM');
  expect((await done).code).toBe(code);
});

test('create takes the environment as the command does, and plugins from the option', async () => {
  const { root } = project({
    'a.ini': '[production]\npluginPaths.My = src\nresources.where =\n[staging : production]\n',
    'src/Where.mjs': "export default { init: () => 'src' };",
    'dist/Where.mjs': "export default { init: () => 'dist' };",
  });
  const definition = defineApplication({ root, config: 'a.ini', pluginPaths: { My: 'dist' } });
  vi.stubEnv('APPLICATION_ENV', 'staging');
  const app = definition.create();
  vi.unstubAllEnvs();
  expect([app.getEnvironment(), await app.resource('where')]).toEqual(['staging', 'dist']);
  expect(definition.create(undefined, { env: {} }).getEnvironment()).toBe('production');
});

test('create adds to the resolvers, and an unknown option is refused', async () => {
  const definition = defineApplication({ resolvers: { a: async () => 'first' } });
  const app = await definition
    .create('test', { config: configSettings(['both=${a:x} ${b:y}']), resolvers: { b: async () => 'second' } })
    .load();
  expect(app.getOption('both')).toBe('first second');
  expect(() => defineApplication({ dotEnv: '.env' })).toThrow('did you mean dotenv?');
});
