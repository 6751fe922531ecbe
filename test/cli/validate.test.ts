import { describe, expect, test } from 'vitest';
import { callCli, INI, project } from '../project.js';

const PLUGINS = {
  'application/res/Store.mjs':
    "import { z } from 'zod'; export default { schema: z.object({ name: z.string(), size: z.number().default(1), dir: z.string().optional() }), checkFiles({ options, expectPath }) { if (options.dir) expectPath('dir', options.dir, 'folder'); }, init() { throw new Error('ran'); } };",
  'application/res/Search.mjs': "export default { dependsOn: ['store'], init() {} };",
};

async function validate(text: string, ...args: string[]) {
  const { code, stdout } = await project({ ...PLUGINS, [INI]: `pluginPaths.My = res\n${text}` }).callCli(
    'validate',
    '--format',
    'json',
    ...args,
  );
  return [
    code,
    ...JSON.parse(stdout).diagnostics.map(
      ({ severity, code, line, environments }) => `${severity} ${code} ${line} ${environments}`,
    ),
  ];
}

test('a fault is reported once, with its environments, at the line that won', async () => {
  const text =
    '[production]\nresources.store.name = a\nresources.store.size = big\n[staging : production]\n[testing : production]\nresources.store.size = huge\n[dev : production]\nresources.store.size = 2\n';
  expect(await validate(text)).toEqual([
    1,
    'error invalid-option 4 production,staging',
    'error invalid-option 7 testing',
  ]);
  expect(await validate(text, '-e', 'dev')).toEqual([0]);
});

test('a base section may be incomplete, unless it is production or is named', async () => {
  const text = '[base]\nresources.store.size = 1\n[production : base]\nresources.store.name = a\n';
  expect(await validate(text)).toEqual([0, 'notice missing-option 3 base']);
  expect(await validate(text, '-e', 'base')).toEqual([1, 'error missing-option 3 base']);
  expect(
    await validate('[production]\nresources.store.size = 1\n[dev : production]\nresources.store.name = a\n'),
  ).toEqual([1, 'error missing-option 3 production']);
});

test.each([
  ['resources.store.size = ${NO_SUCH_VARIABLE}', [], [0, 'notice unset-variable 3 production']],
  ['resources.store.size = ${NO_SUCH_VARIABLE}', ['--require-env'], [1, 'error unset-variable 3 production']],
  ['own = ${file:/no/such/file}', ['--strict'], [0, 'notice unreadable-secret 3 production']],
  ['resources.store.sise = 1', [], [0, 'warning unknown-option 3 production']],
  ['resource.store.size = 1', ['--strict'], [1, 'warning unknown-option 3 production']],
  ['resources.store.dir = nowhere', [], [1, 'error missing-path 3 production']],
  ['pluginPaths.Other = nowhere', [], [1, 'error missing-path 3 production']],
  ['resources.store.dir = nowhere', ['--no-files'], [0]],
  ['a = "open', [], [1, 'error syntax-error 3 undefined']],
])('%s with %j', async (line, args, expected) => {
  expect(await validate(`resources.store.name = a\n${line}\n`, ...args)).toEqual(expected);
});

describe('a typo, a wrong type and a cycle in three layers', () => {
  const run = (format: string) =>
    project({
      ...PLUGINS,
      [INI]: '[production]\npluginPaths.My = res\nresources.store.nmae = a\nresources.search =\n',
      'b,1.yaml': 'production:\n  resources:\n    store:\n      size: 100%\n',
      'c.json': '{\n"resources": {"store": {"dependsOn": ["search"]}}}',
    }).callCli('validate', '-c', INI, '-c', 'b,1.yaml', '-c', 'c.json', '--format', format);

  test('as text', async () => {
    const { code, stdout, stderr } = await run('text');
    expect([code, stderr]).toEqual([1, '']);
    expect(stdout).toContain(
      `did you mean name?\n  --> ${INI}:3:1 (production)\n   3 | resources.store.nmae = a\n     | ^\n  hint: rename it to name`,
    );
    expect(stdout).toMatch(
      /b,1.yaml:4:7.*store -> search -> store\n {2}--> c.json:2:39.*\nfailed: 3 errors, 0 warnings, 0 notices in 1 environment\n$/s,
    );
  });

  test('as GitHub annotations', async () => {
    const { stdout } = await run('github');
    expect(stdout.match(/^::error file=.*?,line=\d+/gm)).toEqual([
      `::error file=${INI},line=3`,
      '::error file=b%2C1.yaml,line=4',
      '::error file=c.json,line=2',
    ]);
    expect(stdout).toContain('got "100%25"%0Ahint');
  });

  test('as SARIF', async () => {
    const { version, runs } = JSON.parse((await run('sarif')).stdout);
    const places = runs[0].results.map(({ ruleId, locations: [{ physicalLocation }] }) => [
      ruleId,
      physicalLocation.artifactLocation.uri,
      physicalLocation.region.startLine,
    ]);
    expect([version, ...places]).toEqual([
      '2.1.0',
      ['unknown-option', INI, 3],
      ['invalid-option', 'b%2C1.yaml', 4],
      ['dependency-cycle', 'c.json', 2],
    ]);
  });
});

describe('the places of a CI report', () => {
  const FILE = `repo/services/shop/${INI}`;
  const validate = (root: string, format: string, env = {}, ...flags: string[]) =>
    callCli(['validate', '--format', format, ...flags], root, { GITHUB_WORKSPACE: '', ...env });
  const placesIn = (sarif: string) =>
    JSON.parse(sarif).runs[0].results.map(
      ({ locations: [{ physicalLocation: place }] }) => `${place.artifactLocation.uri}:${place.region.startLine}`,
    );

  test.each([
    [['repo/.git/HEAD'], undefined],
    [['repo/.git', '.git/HEAD'], undefined],
    [[], 'repo'],
    [['repo/.git/HEAD'], '.'],
    [['repo/.git/HEAD', 'repo/services/.git'], 'repo'],
  ])('count from the checkout, with %j and the workspace %s', async (marks, workspace) => {
    const { path, write } = project({ [FILE]: '[production]\nresources.log.level = loud' });
    for (const mark of marks) write(mark, '');
    const run = (format: string) =>
      validate(path('repo/services/shop'), format, workspace && { GITHUB_WORKSPACE: path(workspace) });
    expect(placesIn((await run('sarif')).stdout)).toEqual([`services/shop/${INI}:2`]);
    expect((await run('github')).stdout).toContain(`::error file=services/shop/${INI},line=2`);
  });

  const DEFINITION = `import { defineApplication } from 'bootwright';
    export default defineApplication({ config: [{ resources: { log: { level: 'loud' } } }] });`;

  test.each([
    [{ [INI]: '[production]' }, ['-e', 'staging'], INI],
    [{ [INI]: '[production]' }, ['--set', 'resources.log.level=loud'], INI],
    [{ [INI]: '[production]' }, ['-c', 'variables:SHOP_'], INI],
    [{}, ['-c', 'none.yaml'], 'none.yaml'],
    [{ 'bootwright.config.mjs': DEFINITION }, [], 'bootwright.config.mjs'],
  ])('a fault with no line is at the top of the config: %j %j', async (files, flags, file) => {
    const { root } = project(files);
    const { stdout } = await validate(root, 'sarif', { SHOP_RESOURCES__LOG__LEVEL: 'loud' }, ...flags);
    expect(placesIn(stdout)).toEqual([`${file}:1`]);
  });
});

test('validate ignores APPLICATION_ENV, and checks every environment', async () => {
  const { root } = project({ [INI]: '[a]\n[b]\n' });
  expect((await callCli(['validate'], root, { APPLICATION_ENV: 'a' })).stdout).toContain('in 2 environments');
});

test.each([
  [
    { [INI]: 'bootstrap = ${UNSET_A}\nconfig = ${UNSET_B}/more.ini\nresources.log.level = loud' },
    ['1 notice unset-variable', '2 notice unset-variable', '3 error invalid-option'],
  ],
  [
    {
      [INI]: '[base]\nresources.own =\n[production : base]\npluginPaths.My = res',
      'application/res/Own.mjs': 'export default { init() {} };',
    },
    ['2 notice unknown-resource'],
  ],
  [{ [INI]: '[base]\nresources.lgo =\n[production : base]' }, ['2 error unknown-resource']],
  [{ [INI]: '[c : d]\n[d : c]\n[e : d]' }, ['1 error inheritance-cycle']],
  [
    {
      [INI]: 'resources.modules =\nd.dependsOn = e\ne.dependsOn = d',
      'application/modules/d/.keep': '',
      'application/modules/e/.keep': '',
    },
    ['3 error dependency-cycle'],
  ],
  [{ 'application.yaml': 'production:\n  resources.log.level: info' }, ['2 warning unknown-option']],
  [
    {
      [INI]: 'bootstrap.path = B.mjs\nbootstrap.class = Admn',
      'application/B.mjs':
        "import { Bootstrap } from 'bootwright'; export class Admin extends Bootstrap {}; export default Bootstrap;",
    },
    ['2 warning invalid-option'],
  ],
])('each fault of %j is reported once, and hides no other', async (files, faults) => {
  const { diagnostics } = JSON.parse((await project(files).callCli('validate', '--format', 'json')).stdout);
  expect(diagnostics.map(({ line, severity, code }) => `${line} ${severity} ${code}`)).toEqual(faults);
});
