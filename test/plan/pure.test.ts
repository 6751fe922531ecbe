import { expect, test } from 'vitest';
import { emptyTree } from '../../src/config/compose.js';
import { readObject } from '../../src/config/formats/object.js';
import { childOf, childrenOf } from '../../src/config/node.js';
import { Secrets } from '../../src/config/secrets.js';
import { checkResource } from '../../src/discovery/check-resource.js';
import { diff } from '../../src/plan/diff.js';
import { entriesOf } from '../../src/plan/entries.js';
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
  const written = [...childrenOf(childOf(root, 'resources'))].map(([key, node]) => ({ key, node }));
  return freeze({
    ...rest,
    ...entriesOf({ ...rest, prefixes: [], definitions, resources: written, registrations: [], used: [] }),
    prefixes: [],
    methods: plugins('method', methods),
    overrides: plugins('override', overrides),
    plugins: plugins('file', files),
    ownFiles: new Map(),
  });
}

/** Plans, checks the options that the plan asks for, and plans again. Without names it plans all of the scope. */
async function planned(catalog, ...names: string[]) {
  const { module, parent } = catalog;
  const snapshot = freeze({ application: parent ?? catalog, modules: new Map(parent ? [[module, catalog]] : []) });
  const wants = freeze(names.length > 0 ? names.map((name) => ({ module, name })) : [{ module }]);
  const results = new Map();
  const checks = { unset: 'error', get: (_, name) => results.get(name) };
  for (;;) {
    const result = plan(snapshot, wants, checks);
    if (result.unchecked.length === 0) return { ...result, again: () => plan(snapshot, wants, checks) };
    for (const { name, binding } of result.unchecked)
      results.set(name, freeze(await checkResource(binding, new Secrets(), (options, run) => run({ options }))));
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
  expect((await planned(catalog, 'DB')).answers[0].roots).toMatchObject([{ origin: { kind } }]);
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

const SERVICE = catalogOf({}, { code: { ...CODE, cache: {} } }).definitions;
const planOf = async (resources: object) => freeze(await planned({ ...catalogOf(resources), definitions: SERVICE }));
const NOTHING = { start: [], stop: [], restart: [], reconfigure: [] };

test.each([
  [{ db: { port: 1 } }, { db: { port: '1' } }, {}],
  [{ db: { port: 1 } }, { db: { port: 2 } }, { restart: ['db', 'api'] }],
  [{}, { log: false }, { stop: ['log'] }],
  [{ cache: false }, {}, { start: ['cache'], restart: ['api'] }],
])('the diff from %j to %j is %j', async (before, after, changes) => {
  expect(diff(await planOf(before), await planOf(after))).toMatchObject({ ...NOTHING, ...changes });
});

test.each([
  [{}, { restart: ['db', 'api'] }],
  [{ db: { canReconfigure: true } }, { reconfigure: [{ id: 'db', options: { port: 2 } }] }],
  [{ log: { hasStaleReading: true } }, { restart: ['db', 'log', 'api'] }],
  [{ log: { hasFailedTask: true } }, { restart: ['db', 'log', 'api'] }],
])('with %j observed, a new port comes to %j', async (seen, changes) => {
  const before = await planOf({ db: { port: 1 } });
  const resources = new Map(
    [...before.steps].map(([id, step]) => [id, { step, asked: [], refused: [], tried: [], ...seen[id] }]),
  );
  const asked = [{ want: {}, by: 'program', got: before.answers[0].roots, isUp: true }];
  const difference = diff(before, await planOf({ db: { port: 2 } }), freeze({ asked, resources }));
  expect(difference).toMatchObject({ ...NOTHING, ...changes });
});
