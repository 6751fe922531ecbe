import { inspect } from 'node:util';
import { type ApplicationOptions, defineResource, inspectConfig, loadConfig, validateConfig } from 'bootwright';
import { expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { INI, project, rejection } from '../project.js';

const CONFIG = `[base]
resources.a.value = \${vault:lost}
[production : base]
own = \${vault:own}
resources.a.value = "<\${vault:a}>"
resources.b.value = \${vault:b}
`;

function setUp(config = CONFIG, options: ApplicationOptions = {}, files = {}) {
  const store: Record<string, unknown> = { own: 'own-s3cret', a: 'a-s3cret-1', b: 'b-s3cret-1', lost: 'x' };
  const calls: string[] = [];
  const vault = async (name: string) => {
    calls.push(name);
    if (store[name] instanceof Error) throw store[name];
    return store[name] as string;
  };
  const schema = z.object({ value: z.string().min(3) });
  const resources = ['a', 'b'].map((type) => defineResource({ type, schema, init: ({ options }) => options }));
  const all = { resolvers: { vault }, resources, env: {}, ...options };
  const { app, path } = project({ [INI]: config, ...files });
  return { app: app('production', all), store, calls, file: path(INI), options: all };
}

test('own keys are fetched at load, and options only when their resource is planned', async () => {
  const { app, calls } = setUp();
  expect([(await app.load()).getOption('own'), calls]).toEqual(['own-s3cret', ['own']]);
  expect([await app.resource('a'), calls]).toEqual([{ value: '<a-s3cret-1>' }, ['own', 'a']]);
  expect(app.getOption('resources.a')).toEqual({ value: '<a-s3cret-1>' });
  expect(() => app.getOption('resources.b.value')).toThrow('unfetched-secret');
});

test('what a resolver gives is a secret', async () => {
  const { app } = setUp();
  await app.bootstrap();
  expect(app.maskSecrets('own-s3cret a-s3cret-1 b-s3cret-1')).not.toContain('s3cret');
  expect(inspect([app.getOptions(), app.getResource('a')], { depth: 9 })).not.toContain('s3cret');
});

test('a reload fetches again, and restarts only what changed', async () => {
  const { app, store } = setUp();
  await app.bootstrap();
  expect(await app.reload()).toEqual([]);
  store.b = 'b-s3cret-2';
  expect([await app.reload(), app.getResource('b')]).toEqual([['b'], { value: 'b-s3cret-2' }]);
  store.a = new Error('sealed');
  await expect(app.reload()).rejects.toThrow('sealed');
  expect(app.getResource('a')).toEqual({ value: '<a-s3cret-1>' });
});

test('a failure for an own key waits until the key is read', async () => {
  const { app, store } = setUp();
  store.own = new Error('sealed');
  await app.bootstrap();
  expect(() => app.getOption('own')).toThrow(/own: the resolver vault failed for own: sealed\n.*application\.ini:4/);
});

test.each([
  [new Error('sealed'), 'resolver-failed', 'sealed'],
  [new Promise(() => {}), 'resolver-failed', 'timed out'],
  [{ data: 'x' }, 'resolver-failed', 'object'],
  [undefined, 'unreadable-secret', 'has nothing for b'],
])('the answer %s is an error at its line, and is asked for again', async (answer, code, words) => {
  const { app, store } = setUp(CONFIG, { timeoutMs: 200 });
  store.b = answer;
  const { diagnostics } = await rejection(app.bootstrap('b'));
  expect(diagnostics).toMatchObject([{ code, line: 6, message: expect.stringContaining(words) }]);
  store.b = 'mended';
  expect(await app.resource('b')).toEqual({ value: 'mended' });
});

test('validate calls no resolver, unless it is to require the environment', async () => {
  const { app, calls, store, file, options } = setUp();
  const found = [...(await app.validate()), ...(await validateConfig(file, options)).diagnostics];
  expect([new Set(found.map(({ severity }) => severity)), calls]).toEqual([new Set(['notice']), []]);
  store.b = 'zq';
  expect(await app.validate({ requireEnv: true })).toMatchObject([{ code: 'invalid-option', line: 6 }]);
  const { diagnostics } = await validateConfig(file, { ...options, requireEnv: true, environments: ['production'] });
  expect(diagnostics).toMatchObject([{ code: 'invalid-option', line: 6 }]);
});

test('a name may hold placeholders and have a default, and each is asked for once', async () => {
  const text = 'a = ${vault:${vault:name}}\nb = ${vault:none:-${vault:a}}\nc = ${config:a}\nd = ${SET:-${vault:lost}}';
  const { store, calls, file, options } = setUp(text, { env: { SET: 'v' } });
  store.name = 'a';
  const { tree } = await loadConfig('production', file, options);
  expect([tree, calls]).toEqual([{ a: store.a, b: store.a, c: store.a, d: 'v' }, ['name', 'none', 'a']]);
});

test("a module's options wait for its resource, and may refer to the application's", async () => {
  const config = 'resources.modules.lazy = on\nresources.a.value = ${vault:a}\nblog.resources.b.value = ${vault:b}\n';
  const files = { 'application/modules/blog/configs/module.ini': 'resources.a.value = "${config:resources.b.value}!"' };
  const { app, calls } = setUp(config, {}, files);
  const blog = await (await app.load()).module('blog').load();
  expect(calls).toEqual([]);
  expect([await blog.resource('a'), calls]).toEqual([{ value: 'b-s3cret-1!' }, ['b']]);
});

test('explain names the store, and fetches what it is told to', async () => {
  const { calls, file, options } = setUp();
  const inspector = await inspectConfig('production', file, { ...options, fetchSecrets: 'resources.b' });
  const [{ value, settings }] = inspector.explain('resources.b.value');
  expect([value, settings[0].from, calls]).toEqual(['********', [{ kind: 'store', name: 'vault:b' }], ['b']]);
});

test('a resolver cannot switch a resource, or take the name of a built-in form', async () => {
  const { app, store } = setUp('resources.a = ${vault:a}');
  store.a = 'off';
  await expect(app.bootstrap('a')).rejects.toThrow('cannot switch');
  await expect(loadConfig('x', {}, { resolvers: { file: () => '' } })).rejects.toThrow('invalid-resolver');
});

test.each([
  [new Error('sealed'), 'resolver-failed'],
  [undefined, 'unreadable-secret'],
])('the answer %s is an error for whoever inspects that value', async (answer, code) => {
  const { store, file, options } = setUp();
  store.b = answer;
  const inspector = await inspectConfig('production', file, options);
  const reads = [
    () => inspector.get(),
    () => inspector.get('resources.b'),
    () => inspector.explain('resources.b.value'),
  ];
  for (const read of reads) {
    const { diagnostics } = await rejection(Promise.resolve().then<unknown>(read));
    expect(diagnostics).toMatchObject([{ code, line: 6, path: 'resources.b.value' }]);
  }
  expect(inspector.get('own', { showSecrets: true })).toBe('own-s3cret');
});

test.each([
  ['explain db.password', 1],
  ['config --show-secrets', 1],
  ['diff production production --show-secrets', 1],
  ['config', 0],
  ['config db.host --show-secrets', 0],
])('with a resolver that fails, %s exits %i', async (command, code) => {
  const ended = await project({
    'app.yaml': 'production: { db: { host: h, password: "${vault:db}" } }',
    'bootwright.config.mjs': `import { defineApplication } from 'bootwright';
      export default defineApplication({ config: 'app.yaml', resolvers: { vault: () => Promise.reject(new Error('403')) } });`,
  }).callCli(...command.split(' '));
  expect([ended.code, /failed for db: 403\n.*app\.yaml:1/.test(ended.stderr), ended.stdout === '']).toEqual([
    code,
    code === 1,
    code === 1,
  ]);
});

test.each([
  ['own', 'bootstrap'],
  ['b', 'bootstrap'],
  ['b', 'reload'],
] as const)('a shutdown leaves no timer of a resolver that hangs for %s in a %s', async (name, method) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { app, store, calls } = setUp();
  if (method === 'reload') await app.bootstrap();
  store[name] = new Promise(() => {});
  calls.length = 0;
  const work = rejection(app[method]());
  while (!calls.includes(name)) await new Promise(setImmediate);
  await app.shutdown();
  expect(vi.getTimerCount()).toBe(0);
  store[name] = 'mended';
  await app.bootstrap();
  expect([app.getOption('own'), app.hasResource('b')]).toEqual([store.own, true]);
  expect(await work).toMatchObject({ code: 'aborted' });
});

test('no resolver is called for a start that was shut down while its files were read', async () => {
  const { app, calls } = setUp();
  const loading = rejection(app.load());
  await app.shutdown();
  expect([await loading, calls]).toMatchObject([{ code: 'aborted' }, []]);
});
