import { inspect } from 'node:util';
import { createApplication, defineResource, loadConfig } from 'bootwright';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { load } from './config/read.js';
import { INI, project, rejection } from './project.js';

const SECRET = /hunter/;
const CONFIG = `[production]
resources.x.password = hunter1
resources.x.url = "postgres://me:hunter2@db/shop"
resources.x.plain = \${file:mounted}
api.key = hunter4
tokens.github = hunter5
smtpPass = hunter6
author = visible
[staging : production]
resources.x.password = hunter7
`;
const FILES = { [INI]: CONFIG, 'application/mounted': 'hunter3\n' };
const shown = (value: unknown) => inspect(value, { depth: null });

test('inspect shows no secret, and the program gets them all', async () => {
  const made = project(FILES);
  const app = await made
    .app('production', { resources: [defineResource({ type: 'x', init: ({ options }) => options })] })
    .bootstrap();
  const config = await loadConfig('production', made.path(INI));
  for (const value of [
    app,
    app.getOptions(),
    app.getOption('resources.x'),
    app.getContainer(),
    app.getResource('x'),
    await app.plan(),
    config,
  ])
    expect(shown(value)).not.toMatch(SECRET);
  expect(shown(config.tree)).toMatch(/me:\*+@db\/shop.*visible/s);
  expect(app.getResource('x')).toEqual({ password: 'hunter1', url: 'postgres://me:hunter2@db/shop', plain: 'hunter3' });
});

test('nor does the error of an init that quotes them', async () => {
  const init = ({ options }) =>
    Promise.reject(new Error(JSON.stringify(options), { cause: new Error(options.password) }));
  const error = await rejection(
    project(FILES)
      .app('production', { resources: [defineResource({ type: 'x', init })] })
      .bootstrap(),
  );
  expect(shown(error)).not.toMatch(SECRET);
  expect(error.message).toContain('postgres://me:');
});

test.each([
  { defaults: { password: 0, url: 0, plain: 0 } },
  { schema: v.object({ password: v.number(), url: v.number(), plain: v.number() }) },
])('nor does a refusal of their values', async (rules) => {
  const found = await project(FILES)
    .app('production', { resources: [defineResource({ type: 'x', ...rules, init() {} })] })
    .validate();
  expect(found).toHaveLength(3);
  expect(JSON.stringify(found)).not.toMatch(SECRET);
});

test('nor does the frame of a misspelt secret key', async () => {
  const app = project({ [INI]: 'resources.x.pasword = hunter1\n' }).app('production', {
    resources: [defineResource({ type: 'x', defaults: { password: '' }, init() {} })],
  });
  expect(await app.validate()).toMatchObject([{ excerpt: 'resources.x.pasword = ********' }]);
});

test.each([
  ['a.ini', 'db.password = "hunter\n'],
  ['a.ini', 'db.password hunter\n[open\n'],
  ['a.ini', 'db[password][x] = hunter\n'],
  ['a.ini', 'url = "mysql://me:hunter/x@y@db\n'],
  ['a.json', '{"user": "me", "password": "hunter" "port": 1}'],
  ['a.json', '{"password": hunter}'],
  ['a.json', '{"secrets": {\n  "stripe": hunter\n}}'],
  ['a.yaml', 'secrets:\n  stripe: @hunter\n'],
  ['a.yaml', 'password: *hunter\n'],
  ['a.yaml', 'password: !hunter\n'],
  ['a.yaml', 'password: |hunter\n'],
  ['a.xml', '<c><password>a&hunter;</password></c>'],
  ['a.xml', '<c><password>a<hunter</password></c>'],
  ['a.xml', '<c>\n<password>\n  hunter &\n</password></c>'],
])('nor does a syntax error in %s: %j', async (name, text) => {
  const error = await rejection(load('production', { [name]: text }));
  expect(error.diagnostics[0].line).toBeGreaterThan(0);
  expect(shown(error)).not.toMatch(SECRET);
});

test.each([
  ['config'],
  ['config', '--format', 'yaml'],
  ['config', 'resources.x.password'],
  ['explain', 'resources.x', '-e', 'staging'],
  ['diff', 'production', 'staging'],
])('nor does the command %s, unless it is told to', async (...args) => {
  const { callCli } = project(FILES);
  const [masked, open] = await Promise.all([callCli(...args), callCli(...args, '--show-secrets')]);
  expect(masked.stdout).toContain('********');
  expect(masked.stdout + masked.stderr).not.toMatch(SECRET);
  expect(open.stdout).toContain('hunter1');
});

test.each([
  ...['text', 'json', 'github', 'sarif'].map((format) => ['validate', '--format', format]),
  ['graph', '--verbose'],
  ['doctor', '--format', 'json'],
  ['bootstrap', '--verbose'],
])('nor does %s %s %s, where a plugin quotes them', async (...args) => {
  const { stdout, stderr } = await project({
    ...FILES,
    [INI]: `pluginPaths.Shop = plugins\n${CONFIG}`,
    'application/plugins/x.mjs': `export default { init() {}, check({ options, report }) {
      const all = JSON.stringify(options);
      report('url', { code: 'refused', message: all, hint: encodeURIComponent(all) });
    } };`,
  }).cli(...args);
  expect(stdout + stderr).toContain('postgres://me:********@db');
  expect(stdout + stderr).not.toMatch(SECRET);
});

test('everyday values under a secret map are not searched for in other text', async () => {
  const app = await createApplication('production', {
    credentials: { user: 'admin', key: 'k3y' },
    password: { minLength: 128 },
  }).load();
  expect(app.maskSecrets('admin read 128 rows with k3y')).toBe('admin read 128 rows with ********');
});
