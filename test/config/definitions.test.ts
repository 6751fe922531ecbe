// What definitions in code, and the `secrets` option, say about the config.
import { inspect } from 'node:util';
import {
  type ApplicationOptions,
  configVariables,
  createApplication,
  defineResource,
  inspectConfig,
  loadConfig,
} from 'bootwright';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { project } from '../project.js';

const MASK = '********';
const VARIABLES = configVariables('S_');
const init = ({ options }: { options: unknown }) => options;

describe('a variable is spelt by', () => {
  const hosts = z.array(z.object({ hostName: z.string() })).optional();
  const mailQueue = defineResource({ type: 'mailQueue', schema: z.object({ maxSize: z.number(), hosts }), init });
  const resources = [
    defineResource({ type: 'api', dependsOn: [mailQueue], defaults: { drainMs: 1 }, init }),
    defineResource({ type: 'json', schema: { type: 'object', properties: { 'max-age': { type: 'number' } } }, init }),
  ];

  test.each([
    ['defaults', { S_RESOURCES__API__DRAIN_MS: '5' }, { resources: { api: { drainMs: 5 } } }],
    ['JSON Schema', { S_RESOURCES__JSON__MAX_AGE: '5' }, { resources: { json: { 'max-age': 5 } } }],
    ['a dependency', { S_RESOURCES__MAIL_QUEUE__MAX_SIZE: '5' }, { resources: { mailQueue: { maxSize: 5 } } }],
    [
      'the items of a list',
      { S_RESOURCES__MAIL_QUEUE__HOSTS__0__HOST_NAME: 'h' },
      { resources: { mailQueue: { hosts: [{ hostName: 'h' }] } } },
    ],
    [
      'the plugin of an instance',
      { S_RESOURCES__B__DRAIN_MS: '5', S_RESOURCES__B__USE: 'api' },
      { resources: { b: { drainMs: 5, use: 'api' } } },
    ],
    [
      'a definition, in a module',
      { S_BLOG__RESOURCES__MAIL_QUEUE__MAX_SIZE: '5' },
      { blog: { resources: { mailQueue: { maxSize: 5 } } } },
    ],
    ["the application's schema", { S_MY_SHOP__MAX_ITEMS: '5' }, { myShop: { maxItems: 5 } }],
  ])('%s', async (_, env, tree) => {
    const schema = z.object({ myShop: z.object({ maxItems: z.number() }).optional() });
    for (const importPlugins of [false, true])
      expect((await inspectConfig('x', VARIABLES, { resources, schema, env, importPlugins })).get()).toEqual(tree);
  });

  test('the name of a definition that no file mentions, which then gets it', async () => {
    const env = { S_RESOURCES__MAIL_QUEUE__MAX_SIZE: '9' };
    const app = await createApplication('x', VARIABLES, { resources: [mailQueue], env }).bootstrap();
    expect(app.getResource('mailQueue')).toEqual({ maxSize: 9 });
  });
});

test('explain finds the option of a built-in that only a variable sets', async () => {
  const inspector = await inspectConfig('x', VARIABLES, { env: { S_RESOURCES__LOG__TIMESTAMP_FORMAT: 'c' } });
  expect(inspector.explain('resources.log.timestampFormat')).toMatchObject([{ value: 'c' }]);
  expect(() => inspector.get('resources.log.timestamp')).toThrow('is not set');
});

describe('a value is masked', () => {
  const VALUE = 'open-sesame';
  const schema = z.object({ door: z.string().meta({ secret: true }).optional(), bankAccount: z.string().optional() });
  const pay = defineResource({ type: 'pay', schema, init });
  const resolvers = { vault: () => VALUE };
  const env = { S_RESOURCES__PAY__BANK_ACCOUNT: VALUE };
  const secrets = { 'resources.pay.bankAccount': true };

  test.each<[string, object, ApplicationOptions, string]>([
    ['that a variable sets at a path in secrets', {}, { env, secrets, resources: [pay] }, 'resources.pay.bankAccount'],
    ['so, without a schema', {}, { env, secrets }, 'resources.pay.bankAccount'],
    [
      'so, in a list under that path',
      { a: {} },
      { env: { S_A__MY_BANK__IDS__0: VALUE }, secrets: { 'a.myBank': true } },
      'a.myBank.ids.0',
    ],
    [
      'of an instance that is not planned',
      { resources: { b: { use: 'pay', door: VALUE } } },
      { resources: [pay] },
      'resources.b.door',
    ],
    [
      'of a dependency that is not planned',
      { resources: { pay: { door: VALUE } } },
      { resources: [defineResource({ type: 'a', dependsOn: [pay], init })] },
      'resources.pay.door',
    ],
    ['copied from a key with a telling name', { password: VALUE, a: '<${config:password}>' }, {}, 'a'],
    [
      'copied twice from a path in secrets',
      { c: VALUE, b: '${config:c}', a: '<${config:b}>' },
      { secrets: { c: true } },
      'a',
    ],
    [
      'copied in a map from a marked option',
      { resources: { pay: { door: VALUE } }, a: '${config:resources.pay}' },
      { resources: [pay] },
      'a.door',
    ],
    ['from a resolver', { a: '<${vault:a}>' }, { resolvers }, 'a'],
    ['copied from a resolver', { b: '${vault:a}', a: '<${config:b}>' }, { resolvers }, 'a'],
  ])('%s', async (_, tree, given, path) => {
    const layers = [project({ 'a.json': JSON.stringify({ x: tree }) }).path('a.json'), VARIABLES];
    const options = { env: {}, ...given };
    const inspector = await inspectConfig('x', layers, options);
    expect(inspector.get(path, { showSecrets: true })).toContain(VALUE);
    expect([inspector.get(path), inspector.diagnostics]).toEqual([MASK, []]);
    expect(JSON.stringify([inspector.get(), inspector.explain(path)])).not.toContain(VALUE);
    const app = await createApplication('x', layers, options).load();
    expect(app.maskSecrets(`using ${VALUE}`)).toBe(`using ${MASK}`);
    expect(inspect(app.getOptions(), { depth: 9 })).not.toContain(VALUE);
  });
});

describe('a file that is a layer twice', () => {
  test('gets a warning only if there are layers in between', async () => {
    const file = project({ 'a.ini': 'a = 1' }).path('a.ini');
    expect((await loadConfig('x', [file, { a: 2 }, file])).diagnostics).toMatchObject([
      { code: 'repeated-layer', file },
    ]);
    expect((await loadConfig('x', [file, file, { a: 2 }])).diagnostics).toEqual([]);
  });

  test.each(['explain port', 'config', 'validate', 'bootstrap'])('by -c is reported by %s', async (command) => {
    const { stdout, stderr, code } = await project({
      'app.yaml': 'production: { port: 1 }',
      'bootwright.config.mjs': `import { configVariables, defineApplication } from 'bootwright';
        export default defineApplication({ config: ['app.yaml', configVariables('S_')] });`,
    }).cli(...command.split(' '), '-c', 'app.yaml');
    expect([code, stdout + stderr]).toEqual([0, expect.stringContaining('repeated-layer')]);
  });
});
