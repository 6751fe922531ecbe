import { createApplication, defineResource } from 'bootwright';
import { expect, test } from 'vitest';
import { INI, project, rejection } from '../project.js';

const node = (type: string, rest = {}) => defineResource({ type, init: ({ deps }) => deps, ...rest });

test('the plan is plain data, dependencies first', async () => {
  const resources = [
    node('a', { defaults: { via: 'b' }, dependsOn: ({ via }) => [via], optional: ['c', 'absent'] }),
    node('b'),
    node('c'),
  ];
  const plan = await createApplication('production', {}, { resources }).plan('a');
  expect(JSON.parse(JSON.stringify(plan))).toEqual({
    environment: 'production',
    diagnostics: [],
    resources: [
      { name: 'b', options: {}, dependsOn: [], source: 'code' },
      { name: 'c', options: {}, dependsOn: [], source: 'code' },
      { name: 'a', options: { via: 'b' }, dependsOn: ['b', 'c'], source: 'code' },
    ],
  });
});

test('a cycle, a missing dependency and an unknown resource come at once, before anything starts', async () => {
  let started = 0;
  const text =
    '[production]\nresources.a.x = 1\nresources.c.dependsOn[] = a\nresources.d.dependsOn[] = gone\nresources.gone = off\nresources.viw =\n';
  const resources = [
    node('ok', { init: () => started++ }),
    node('a', { dependsOn: ['b'] }),
    node('b', { dependsOn: ['c'] }),
    node('c'),
    node('d'),
    node('gone'),
  ];
  const { diagnostics } = await rejection(
    project({ [INI]: text })
      .app('production', { resources })
      .bootstrap(),
  );
  expect(diagnostics).toMatchObject([
    { code: 'dependency-cycle', line: 3, message: expect.stringContaining('a -> b -> c -> a') },
    { code: 'missing-dependency', line: 4, message: 'd needs gone, which is switched off: d -> gone' },
    { code: 'unknown-resource', line: 6, hint: 'did you mean view?' },
  ]);
  expect(started).toBe(0);
});

test('what a call does not need is not checked', async () => {
  const resources = [node('a'), node('broken', { defaults: { n: 1 } })];
  const app = createApplication('production', { resources: { broken: { n: 'x' }, unknown: true } }, { resources });
  expect(await app.resource('A')).toEqual({});
  await expect(app.resource('broken')).rejects.toMatchObject({ code: 'invalid-config' });
});

test('an optional dependency that is switched off is left out', async () => {
  const app = createApplication(
    'production',
    { resources: { b: false } },
    { resources: [node('a', { optional: ['b'] }), node('b')] },
  );
  expect(await app.resource('a')).toEqual({});
});

test('web-only resources are skipped with a notice', async () => {
  const app = await createApplication('production', { resources: { session: { name: 'x' } } }).bootstrap();
  expect(await app.validate()).toMatchObject([{ severity: 'notice', code: 'web-only-resource' }]);
  await expect(app.resource('session')).rejects.toMatchObject({ code: 'resource-skipped' });
});

test.each([
  [[{ init() {} }], 'invalid-plugin'],
  [[node('a'), node('A')], 'duplicate-type'],
])('unusable definitions are refused at once', (resources, code) => {
  expect(() => createApplication('production', {}, { resources })).toThrow(expect.objectContaining({ code }));
});
