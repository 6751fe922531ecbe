import {
  configFile,
  configVariables,
  createApplication,
  defineApplication,
  defineResource,
  inspectConfig,
  loadConfig,
  readDotenv,
} from 'bootwright';
import { parse } from 'dotenv';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { ConfigSet } from '../../src/config/config-set.js';
import { INI, project, rejection } from '../project.js';

describe('a .env file', () => {
  const read = (text: string | Buffer, env = {}) => {
    const { variables, diagnostics } = readDotenv(project({ '.env': text }).path('.env'), env);
    return [variables.A, ...diagnostics.map(({ line, code }) => `${line} ${code}`)];
  };

  test.each([
    ['export A = x y # note', 'x y'],
    ['A= # note', ''],
    ['A="x#y" # note', 'x#y'],
    ['A="one\\ntwo \\"2\\"\nthree"', 'one\ntwo "2"\nthree'],
    ["A='${B} $B \\n'", '${B} $B \\n'],
    ['DIR=/d\nA=${DIR}/a.db', '/d/a.db'],
    ['A="${DIR:-/x}/${B}"\nB=b', '/x/b'],
    ['A=1\nA=${A}2', '12'],
    ['A=$2y$10$ABC/x', '$2y$10$ABC/x'],
    ['A=left#right', 'left#right', '1 hash-in-value'],
    ['A=Room #1', 'Room', '1 comment-in-value'],
    ['A=${NONE}/x', '${NONE}/x', '1 unset-variable'],
    ['A=${B}\nB=${A}', '${A}', '2 unset-variable'],
    ['B=b\nA=x/$DIR', 'x/$DIR', '2 not-a-placeholder'],
    ['A=${file:key}', '${file:key}', '1 not-a-placeholder'],
    ['A=1\nA=2', '2', '2 duplicate-key'],
    ['A=1\nset B=2', '1', '2 line-without-equals'],
    ['A="open\nB=2', '"open', '1 quotes-in-value'],
    ['A="x\nB=y"', 'x\nB=y', '1 runaway-quote'],
    ['A="C:\\new"', 'C:\new', '1 backslash-in-value'],
    [Buffer.from('# \xe9\nA=caf\xe9', 'latin1'), 'café', '2 not-utf8'],
    [Buffer.from('\uFEFFA=é\r\n', 'utf16le'), 'é'],
  ])('%j gives %j', (text, ...outcome) => {
    expect(read(text)).toEqual(outcome);
  });

  test('gives what the dotenv package gives, or a warning', () => {
    const { write } = project();
    const value = fc.stringMatching(/^[ab "'`#=:]{0,7}$/);
    const property = fc.property(value, value, (a, b) => {
      const text = `A=${a}\nB=${b}\n`;
      const { variables, diagnostics } = readDotenv(write('.env', text), {});
      if (diagnostics.length === 0) expect(variables).toEqual(parse(text));
    });
    fc.assert(property, { seed: 5, numRuns: 1000 });
  });

  test('its warnings show no value', () => {
    const { diagnostics } = readDotenv(project({ '.env': 'A=hunter#2\nhunter3\n' }).path('.env'), {});
    expect(diagnostics).toHaveLength(2);
    expect(JSON.stringify(diagnostics)).not.toContain('hunter');
  });
});

describe('the dotenv option', () => {
  test('takes later files over earlier, skips missing ones, and yields to what is set', async () => {
    const { path } = project({ 'a.ini': 'a = ${A}${B}${C}${D}', one: 'A=1\nB=1\nC=1\nD=${C}', two: 'B=2\nC=2' });
    const options = { dotenv: ['one', 'none', 'two'].map(path), env: { C: '3' } };
    expect((await loadConfig('x', path('a.ini'), options)).tree).toEqual({ a: '1233' });
  });

  test('leaves process.env alone, and is read again at a reload', async () => {
    const { app, path, write } = project({ [INI]: 'resources.x.a = ${ONLY_IN_FILE}', '.env': 'ONLY_IN_FILE=1' });
    const resources = [defineResource({ type: 'x', init: ({ options }) => options })];
    const running = await app('production', { dotenv: [path('.env')], resources }).bootstrap();
    write('.env', 'ONLY_IN_FILE=2');
    expect([await running.reload(), running.getResource('x')]).toEqual([['x'], { a: '2' }]);
    expect(process.env.ONLY_IN_FILE).toBeUndefined();
  });

  test('of a definition starts at its root, and may name the environment', () => {
    const { root } = project({ '.env': 'APPLICATION_ENV=staging' });
    expect(
      defineApplication({ root, dotenv: ['.env'], env: {} })
        .create()
        .getEnvironment(),
    ).toBe('staging');
  });

  test('refuses a file that cannot be read', async () => {
    const { diagnostics } = await rejection(loadConfig('x', {}, { dotenv: project().root }));
    expect(diagnostics).toMatchObject([{ code: 'unreadable-file' }]);
  });

  test('a script of the command sees the variables, and a reload sees their changes', async () => {
    const { cli } = project({
      [INI]: 'a = ${FROM_FILE}',
      '.env': 'FROM_FILE=1',
      'job.mjs': `import { writeFileSync } from 'node:fs';
        export default async ({ app }) => { writeFileSync('.env', 'FROM_FILE=2'); await app.reload(); console.log(process.env.FROM_FILE, app.getOption('a')); };`,
    });
    expect(await cli('run', '--dotenv', '.env', 'job.mjs')).toMatchObject({ code: 0, stdout: '1 2\n' });
  });
});

describe('a layer of variables', () => {
  const below = { shop: { maxItems: 1, name: 'x', hosts: ['a'], 'a.b': 1 }, resources: { mail: { to: 'a' } } };
  const read = async (env: Record<string, string>) => {
    const { tree, diagnostics } = await loadConfig('x', [below, configVariables('S_')], { env });
    return { tree, codes: diagnostics.map(({ code, file }) => `${file} ${code}`) };
  };

  test.each([
    [{ S_SHOP__MAX_ITEMS: '5', SHOP__NAME: 'other' }, { shop: { maxItems: 5, name: 'x' } }],
    [{ S_SHOP__NAME: 'no', S_SHOP__A_B: '${X}' }, { shop: { name: 'no', 'a.b': '${X}' } }],
    [{ S_SHOP__HOSTS: 'p, q', S_SHOP__HOSTS__1: 'r' }, { shop: { hosts: ['p', 'r'] } }],
    [{ S_NEW__DEBUG_ON: 'false' }, { new: { debug_on: false } }],
    [{ S_RESOURCES__MAIL: 'off', S_RESOURCES__MAIL__TO: 'b' }, { resources: { mail: false } }],
    [{ S_RESOURCES__MAIL__DEPENDS_ON: 'db,log' }, { resources: { mail: { dependsOn: ['db', 'log'] } } }],
    [{ S_RESOURCES__MAIL: 'on' }, { resources: { mail: { to: 'a' } } }],
  ])('%j gives %j', async (env, tree) => {
    expect(await read(env)).toMatchObject({ tree, codes: [] });
  });

  test.each(['S_SHOP_MAX_ITEMS', 'S_RESOURCES_LOG_LEVEL', 'S_SHOP', 'S_SHOP__NAME__FIRST', 'S_SHOP____NAME'])(
    '%s gets a warning',
    async (name) => {
      expect((await read({ [name]: 'v' })).codes).toEqual([`${name} doubtful-variable`]);
    },
  );

  test('takes spellings and lists from the schema, and is the origin of a fault', async () => {
    const schema = z.object({ maxAge: z.number(), retry: z.object({ allowedPorts: z.array(z.number()) }) });
    const resources = [defineResource({ type: 'x', schema, init: ({ options }) => options })];
    const app = (age: string) =>
      createApplication('x', configVariables('S_'), {
        resources,
        schema: z.object({ siteName: z.string() }),
        env: { S_SITE_NAME: '007', S_RESOURCES__X__MAX_AGE: age, S_RESOURCES__X__RETRY__ALLOWED_PORTS: '1,2' },
      });
    const sound = await app('5').bootstrap();
    expect(sound.getResource('x')).toEqual({ maxAge: 5, retry: { allowedPorts: [1, 2] } });
    expect([sound.getOption('siteName'), await sound.validate()]).toEqual(['007', []]);
    expect(Object.keys(sound.getOptions()).sort()).toEqual(['resources', 'siteName']);
    expect(await app('soon').validate()).toMatchObject([{ code: 'invalid-option', file: 'S_RESOURCES__X__MAX_AGE' }]);
  });
});

test('explain names the variable that gave a value', async () => {
  const { cli, path } = project({
    [INI]: 'db.host = ${HOST_OF_DB}\ndb.port = 1\n',
    '.env': '\nHOST_OF_DB=h\nS_DB__PORT=2',
  });
  const inspector = await inspectConfig('x', [path(INI), configVariables('S_')], { dotenv: path('.env'), env: {} });
  expect(inspector.explain('db').map(({ settings }) => settings[0])).toMatchObject([
    { line: 1, from: [{ kind: 'variable', name: 'HOST_OF_DB', file: path('.env'), line: 2 }] },
    { value: 2, variable: 'S_DB__PORT' },
  ]);
  const { stdout } = await cli('explain', 'db', '--dotenv', '.env', '-c', 'variables:S_');
  expect(stdout).toMatch(/from the variable HOST_OF_DB \(\.env:2\)[\s\S]*set by +S_DB__PORT/);
});

test('a reading knows every file that it depends on, the missing ones too', async () => {
  const { path, root } = project({
    'a.ini': 'config = b.ini\na = ${file:key:-x}\nb = 1',
    'b.ini': 'b = ${file:lost}',
    'm.ini': 'c = ${file:own:-x}',
  });
  const configSet = new ConfigSet(['a.ini', configFile('local.ini', { optional: true })], { dotenv: '.env' }, root);
  await configSet.forModule([path('m.ini')], root).resolve('x', { config: await configSet.resolve('x'), key: 'm' });
  expect([...configSet.versions().keys()].sort()).toEqual(
    ['.env', 'a.ini', 'b.ini', 'key', 'local.ini', 'm.ini', 'own'].map(path),
  );
});
