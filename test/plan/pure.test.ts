import { expect, test } from 'vitest';
import { emptyTree } from '../../src/config/compose.js';
import { readObject } from '../../src/config/formats/object.js';
import { Secrets } from '../../src/config/secrets.js';
import { checkResource } from '../../src/discovery/check-resource.js';
import { createCatalog } from '../../src/plan/catalog.js';
import { plan } from '../../src/plan/plan.js';

function freeze(value) {
  if (typeof value !== 'object' || value === null || seen.has(value)) return value;
  seen.add(value);
  const isCollection = value instanceof Map || value instanceof Set;
  for (const child of isCollection ? value.values() : Object.values(value)) freeze(child);
  if (isCollection) for (const method of ['set', 'add', 'delete', 'clear']) Object.defineProperty(value, method, {});
  return Object.freeze(value);
}
const seen = new WeakSet();

const init = () => {};
const plugins = (kind: string, all: object) =>
  new Map(
    Object.entries(all).map(([name, more]) => [name, { name, kind, source: kind, definition: { init, ...more } }]),
  );

function catalogOf(resources: object, { code = {}, methods = {}, overrides = {}, files = {}, ...rest } = {}) {
  const definitions = new Map([...plugins('code', code)].map(([name, { definition }]) => [name, definition]));
  const root = readObject({ resources }).common.applyTo(emptyTree(), []);
  const findings = { ownFiles: new Map(), plugins: plugins('file', files) };
  const parts = {
    definitions,
    methods: plugins('method', methods),
    overrides: plugins('override', overrides),
    findings,
  };
  return freeze(createCatalog(root, [], { ...parts, ...rest }));
}

/** Plans, checks the options that the plan asks for, and plans again. */
async function planned(catalog, ...names: string[]) {
  const requests = freeze(names.map((name) => ({ catalog, name })));
  const checks = new Map();
  for (;;) {
    const result = plan(requests, checks);
    if (result.unchecked.length === 0) return { ...result, again: () => plan(requests, freeze(checks)) };
    for (const { catalog, id, binding } of result.unchecked) {
      const checked = await checkResource(binding, new Secrets(), (options, run) => run({ options }));
      checks.set(catalog, new Map(checks.get(catalog)).set(id, checked));
    }
  }
}

const CODE = { db: { defaults: { port: 0 } }, api: { dependsOn: ['db'], optional: ['cache'] }, log: {} };

test('steps are frozen data, dependencies first, and the same each time', async () => {
  const { steps, again } = await planned(catalogOf({ db: { port: '5432' } }, { code: CODE }), 'api');
  expect([...steps.values()]).toMatchObject([
    { id: 'db', options: { port: 5432 }, needs: [] },
    { id: 'api', needs: [{ id: 'db', as: 'db' }] },
  ]);
  expect([...steps.values()].flatMap((step) => [step, step.needs, step.origin]).every(Object.isFrozen)).toBe(true);
  expect(again().steps).toEqual(steps);
});

test('what is on disk is asked for, and only if it is needed', async () => {
  const { lookups } = await planned(catalogOf({ search: true, mail: true }), 'search');
  expect(lookups).toMatchObject([{ kind: 'plugin', key: 'search' }]);
});

test.each([
  ['override', ['overrides', 'methods', 'code', 'files']],
  ['method', ['methods', 'code', 'files']],
  ['code', ['code', 'files']],
  ['file', ['files']],
])('the %s wins among %j', async (kind, given) => {
  const catalog = catalogOf({ db: true }, Object.fromEntries(given.map((key) => [key, { db: {} }])));
  expect((await planned(catalog, 'DB')).roots).toMatchObject([{ origin: { kind } }]);
});

test.each([
  [{}, ['db', 'api', 'log']],
  [{ db: { port: 1 } }, ['db', 'api', 'log']],
  [{ db: { port: 2 } }, ['blog:db', 'blog:api', 'log']],
])('a module with %j has %j', async (resources, ids) => {
  const parent = catalogOf({ db: { port: 1 } }, { code: CODE });
  const { steps } = await planned(catalogOf(resources, { module: 'blog', parent }), 'api', 'log');
  expect([...steps.keys()]).toEqual(ids);
});
