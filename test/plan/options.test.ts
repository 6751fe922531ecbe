import { createApplication, defineResource } from 'bootwright';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import * as z3 from 'zod/v3';
import { INI, project, rejection } from '../project.js';

function appWith(lines: string, rules: object, env = {}) {
  const text = `[production]\n${lines.replace(/^/gm, 'resources.x.')}\n`;
  return project({ [INI]: text }).app('production', {
    env,
    resources: [defineResource({ type: 'x', ...rules, init: ({ options }) => options })],
  });
}

const zodRules = ({ object, string, number, boolean, array }: typeof z) => ({
  schema: object({
    pin: string(),
    word: string(),
    port: number(),
    on: boolean(),
    flag: boolean(),
    hosts: array(string()),
    inner: object({ retries: number().default(3) }).default({ retries: 3 }),
  }),
});
const KINDS = {
  zod: zodRules(z),
  'zod 3': zodRules(z3 as never),
  'JSON Schema': {
    schema: {
      type: 'object',
      definitions: { port: { type: 'integer' } },
      properties: {
        pin: { type: 'string' },
        word: { type: 'string' },
        port: { $ref: '#/definitions/port' },
        on: { type: 'boolean' },
        flag: { type: 'boolean' },
        hosts: { type: 'array', items: { type: 'string' } },
        inner: { type: 'object', default: {}, properties: { retries: { type: 'number', default: 3 } } },
      },
    },
  },
  defaults: { defaults: { pin: '', word: '', port: 0, on: true, flag: true, hosts: [''], inner: { retries: 3 } } },
};

describe.each(Object.entries(KINDS))('with %s', (_, rules) => {
  const GOOD = 'pin = 00123\nword = no\nport = "5432"\non = "0"\nflag = ${FLAG}\nhosts = 10';

  test('each value is taken from its source text', async () => {
    expect(await appWith(GOOD, rules, { FLAG: 'false' }).resource('x')).toEqual({
      pin: '00123',
      word: 'no',
      port: 5432,
      on: false,
      flag: false,
      hosts: ['10'],
      inner: { retries: 3 },
    });
  });

  test('all faults come at once, each at its line', async () => {
    const text = `${GOOD.replace('"5432"', 'many').replace('"0"', 'maybe')}\ninner.retrys = 1`;
    const { diagnostics } = await rejection(appWith(text, rules, { FLAG: '1' }).bootstrap());
    expect(diagnostics.map(({ severity, line, message }) => [severity, line, message])).toEqual([
      [
        'error',
        4,
        'resources.x.port: expected a number, got "many"'.replace(
          'a number',
          'definitions' in (rules.schema ?? {}) ? 'a whole number' : 'a number',
        ),
      ],
      ['error', 5, 'resources.x.on: expected true or false, got "maybe"'],
      ['warning', 8, 'resources.x.inner.retrys: did you mean retries?'],
    ]);
  });

  test('an unset variable is an error at the start, and goes unchecked in validate', async () => {
    const app = appWith(GOOD.replace('"5432"', '${PORT}'), rules, { FLAG: '1' });
    expect(await app.validate()).toMatchObject([{ severity: 'notice', code: 'unset-variable', line: 4 }]);
    await expect(app.bootstrap()).rejects.toMatchObject({
      diagnostics: [{ severity: 'error', code: 'unset-variable' }],
    });
  });
});

test('a typo that leaves an option missing is one error, at the typo', async () => {
  const app = appWith('a = 1\nparams.dbnmae = x', { schema: z.object({ params: z.object({ dbname: z.string() }) }) });
  expect(await app.validate()).toMatchObject([
    {
      severity: 'error',
      line: 3,
      message: 'resources.x.params.dbnmae: did you mean dbname?',
      excerpt: 'resources.x.params.dbnmae = x',
    },
  ]);
});

test('another Standard Schema gets the values of the tree, and may be asynchronous', async () => {
  const schema = v.objectAsync({
    port: v.number(),
    name: v.pipeAsync(
      v.string(),
      v.checkAsync(async (name) => name !== 'taken', 'is taken'),
    ),
  });
  expect(await appWith('port = 1\nname = a', { schema }).resource('x')).toEqual({ port: 1, name: 'a' });
  expect(await appWith('port = "1"\nname = taken', { schema }).validate()).toMatchObject([
    { line: 2 },
    { line: 3, message: 'resources.x.name: is taken' },
  ]);
});

test.each([
  ['a = 5', z.union([z.string(), z.number()]), 5],
  ['a = "5"', z.union([z.boolean(), z.number()]), 5],
  ['a = 2', z.literal([1, 2]), 2],
  ['a = off', z.enum(['on', 'off']), 'off'],
  ['a = null', z.string().nullable(), null],
  ['a =', z.number().default(7), 7],
  ['a =', z.array(z.string()), []],
  ['a = 9007199254740993', z.bigint(), 9007199254740993n],
  ['a.2 = y\na.10 = z\na.1 = x', z.array(z.string()), ['x', 'y', 'z']],
  ['a.n = "1"', z.array(z.object({ n: z.number() })), [{ n: 1 }]],
  ['a.k = "1"', z.record(z.string(), z.number()), { k: 1 }],
  [
    'a.kind = b\na.n = 01',
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('a'), n: z.number() }),
      z.object({ kind: z.literal('b'), n: z.string() }),
    ]),
    { kind: 'b', n: '01' },
  ],
  ['a = 12', z.string().transform((text) => text.length), 2],
])('%j is read by its schema', async (lines, a, expected) => {
  expect(await appWith(lines, { schema: z.object({ a }) }).resource('x')).toEqual({ a: expected });
});

test.each([
  ['a = 9007199254740993', z.number(), 'invalid-option', 2],
  ['a[] = 1\na[] = x', z.array(z.number()), 'invalid-option', 3],
  ['a = 1\nother = 1', z.number(), 'unknown-option', 3],
  ['a =', z.number(), 'missing-option', 2],
  ['a = x', z.string().transform((text) => new URL(text)), 'invalid-schema', 2],
])('%j is refused', async (lines, a, code, line) => {
  expect(await appWith(lines, { schema: z.strictObject({ a }) }).validate()).toMatchObject([
    { severity: 'error', code, line },
  ]);
});

test('the marker and dependsOn are taken out, and defaults are copied for each start', async () => {
  const defaults = { list: ['a'] };
  const x = defineResource({
    type: 'x',
    schema: z.strictObject({ n: z.number(), list: z.any() }),
    defaults,
    init: ({ options, deps }) => ({ options, deps }),
  });
  const y = defineResource({ type: 'y', init: () => 'y' });
  const app = project({ [INI]: '[production]\nresources.X[] =\nresources.x.n = 1\nresources.x.dependsOn[] = y\n' }).app(
    'production',
    { resources: [x, y] },
  );
  const value = await app.resource('x');
  expect(value).toEqual({ options: { n: 1, list: ['a'] }, deps: { y: 'y' } });
  expect(value.options.list).not.toBe(defaults.list);
});

describe("the application's own keys", () => {
  const schema = z.strictObject({
    shop: z.object({ port: z.number(), currency: z.string().default('EUR'), key: z.string().optional() }),
  });
  const app = (lines: string) =>
    project({ [INI]: `[production]\nresources.x = off\n${lines}\n` }).app('production', { schema, env: {} });

  test('are checked, filled in and frozen', async () => {
    const loaded = await app('Shop.port = "80"').load();
    expect(loaded.getOptions()).toEqual({ resources: { x: false }, shop: { port: 80, currency: 'EUR' } });
    expect(Object.isFrozen(loaded.getOption('shop'))).toBe(true);
    expect([loaded.hasOption('shop.currency'), loaded.hasOption('shop.toString')]).toEqual([true, false]);
    await expect(app('shop.port = x').load()).rejects.toMatchObject({ diagnostics: [{ path: 'shop.port', line: 3 }] });
  });

  test('throw for an unset variable only when it is read', async () => {
    const loaded = await app('shop.port = 1\nshop.key = ${KEY}').bootstrap();
    expect([loaded.getOption('shop.port'), loaded.getOptions().shop.port]).toEqual([1, 1]);
    for (const read of [
      () => loaded.getOption('shop.key'),
      () => loaded.getOption('shop'),
      () => loaded.getOptions().shop.key,
    ])
      expect(read).toThrow(/KEY is not set/);
  });

  test('cannot be read before the config is', () => {
    expect(() => createApplication('production', 'nowhere.ini').getOption('a')).toThrow(
      expect.objectContaining({ code: 'not-loaded' }),
    );
  });
});
