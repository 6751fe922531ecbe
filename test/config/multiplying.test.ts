import { configVariables, createApplication, inspectConfig, loadConfig, validateConfig } from 'bootwright';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { project, rejection } from '../project.js';

const lines = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => line(n)).join('\n');
const maps = (first: string) =>
  `resources:\nm0: ${first}\n${lines(30, (n) => `m${n + 1}: { a: "\${config:m${n}}", b: "\${config:m${n}}" }`)}`;
const variables = (count: number) => `A0=x\n${lines(count, (n) => `A${n + 1}=\${A${n}},\${A${n}}`)}`;

test.each(
  Object.entries({
    maps: { 'a.yaml': maps('{ a: x }') },
    texts: { 'a.ini': `s0 = x\n${lines(40, (n) => `s${n + 1} = \${config:s${n}}\${config:s${n}}`)}` },
    'empty maps': { 'a.yaml': maps('{}') },
    'lists in defaults': {
      'a.ini': `m0 = x\n${lines(60, (n) => `m${(n >> 1) + 1}[] = \${NO:-\${config:m${n >> 1}}}`)}`,
    },
    'many copies of a long text': {
      'a.ini': `m = ${'x'.repeat(100_000)}\n${lines(1000, (n) => `c${n} = "a\${config:m}"`)}`,
    },
    'aliases of a long text': {
      'a.yaml': `m0: &m0 ${'x'.repeat(10_000)}\n${lines(16, (n) => `m${n + 1}: &m${n + 1} [*m${n}, *m${n}]`)}`,
    },
    variables: { 'a.ini': 'a = ${A40}', '.env': variables(40) },
    'a variable that doubles itself': { 'a.ini': 'a = 1', '.env': `A=x\n${lines(40, () => 'A=${A}${A}')}` },
    'the items of a list': { 'a.ini': 'a = ${list:A21}', '.env': variables(21) },
    includes: {
      'a.ini': 'config = 0a.ini',
      ...Object.fromEntries(
        Array.from({ length: 62 }, (_, n) => [
          `${n >> 1}${'ab'[n & 1]}.ini`,
          n < 60 ? `config[] = ${(n >> 1) + 1}a.ini\nconfig[] = ${(n >> 1) + 1}b.ini` : 'a = 1',
        ]),
      ),
    },
  }),
)('%s: refused at a line, whoever reads them', async (_, files) => {
  const [file] = Object.keys(files);
  const options = { root: project(files).root, dotenv: '.env', env: {} };
  const outcomes = [
    await rejection(loadConfig('production', file, options)),
    await rejection(createApplication('production', file, options).load()),
    await rejection(inspectConfig('production', file, options)),
    await validateConfig(file, options),
  ];
  for (const { diagnostics } of outcomes)
    expect(diagnostics).toMatchObject([{ code: 'limit-exceeded', line: expect.any(Number) }]);
});

test('so is a list that a layer of variables gives to a schema', async () => {
  const { root } = project({ '.env': `${variables(20)}\nSHOP_HOSTS=\${A20}` });
  const options = { root, dotenv: '.env', env: {}, schema: z.object({ hosts: z.array(z.string()) }) };
  const { diagnostics } = await rejection(createApplication('production', configVariables('SHOP_'), options).load());
  expect(diagnostics).toMatchObject([{ code: 'limit-exceeded' }]);
});

test('200 000 copied values still load', async () => {
  const text = `m.password = zq85ee\n${lines(999, (n) => `m.key${n} = "value ${n}"`)}\n${lines(200, (n) => `c${n} = \${config:m}`)}`;
  const { path } = project({ 'a.ini': `${text}\nplain = \${config:c199.password}` });
  const { tree } = await loadConfig('production', path('a.ini'));
  expect([tree.c199.key998, tree.plain]).toEqual(['value 998', 'zq85ee']);
});

test('so does a large certificate that a thousand keys share', async () => {
  const { path } = project({
    'a.ini': lines(1000, (n) => `tenant${n}.ca = \${file:ca.pem}`),
    'ca.pem': 'x'.repeat(200_000),
  });
  expect((await loadConfig('production', path('a.ini'))).tree.tenant999.ca).toHaveLength(200_000);
});
