import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { builtIn, generateResourceSchema } from 'bootwright';
import { describe, expect, test } from 'vitest';
import { shapeOf } from '../../src/options/check-options.js';
import type { Shape } from '../../src/options/shape.js';
import { REDIS } from '../../src/resources/cachemanager/parameters.js';
import { TABLES } from '../../src/resources/db/parameters.js';
import { SMTP } from '../../src/resources/mail/smtp-parameters.js';
import { BUILT_IN_TABLES } from '../../src/resources/option-tables/resources.js';
import { findRow, type Row, rowsOf } from '../../src/resources/option-tables/row.js';
import { closest } from '../../src/text/spelling.js';
import { RESERVED } from '../../src/validate/reserved-keys.js';
import { ROOT } from '../project.js';

type Name = keyof typeof BUILT_IN_TABLES;
type MapShape = Extract<Shape, { kind: 'map' }>;

function mapsIn(shape: Shape): MapShape[] {
  if (shape.kind === 'union') return shape.options.flatMap(mapsIn);
  return shape.kind === 'map' ? [shape] : [];
}

/** Each map of a table, with the keys that the schema has there. */
function mapsOf(row: Row, shapes: MapShape[], path: string): { path: string; row: Row; keys: string[] }[] {
  const under = (key: string) => shapes.flatMap((shape) => mapsIn(shape.field(key)));
  return [
    ...(row.rows ? [{ path, row, keys: shapes.flatMap(({ keys }) => keys) }] : []),
    ...rowsOf(row).flatMap(([name, inner]) => mapsOf(inner, under(name), `${path}.${name}`)),
    ...(row.named ? mapsOf(row.named, under('NAME'), `${path}.NAME`) : []),
  ];
}

const namesIn = (row: Row): string[] => [
  ...rowsOf(row).flatMap(([name, inner]) => [name, ...namesIn(inner)]),
  ...(row.named ? namesIn(row.named) : []),
];

const lacking = (names: string[], ...pages: string[]) => {
  const text = pages.map((page) => readFileSync(join(ROOT, 'docs', page), 'utf8')).join('\n');
  const words = new Set(text.match(/`[^`\n]+`/g)?.flatMap((code) => code.match(/\w+/g) ?? []));
  return [...new Set(names)].filter((name) => !words.has(name));
};

/** The front controller takes any param, so its schema names none. */
const WITHOUT_FIELD = /^frontController\.(?:params\.|displayExceptions$)/;

describe.each(Object.keys(BUILT_IN_TABLES) as Name[])('the table of %s', (name) => {
  const maps = async () => mapsOf(BUILT_IN_TABLES[name], mapsIn(await shapeOf(await builtIn(name))), name);

  test('has the options that the schema has, and calls no other honoured', async () => {
    for (const { path, row, keys } of await maps()) {
      expect(
        keys.filter((key) => !findRow(row, key) && !row.parameters?.has(key)),
        path,
      ).toEqual([]);
      const honoured = rowsOf(row).filter(([key, { fault }]) => !fault && !WITHOUT_FIELD.test(`${path}.${key}`));
      expect(
        honoured.map(([key]) => key).filter((key) => !keys.includes(key)),
        path,
      ).toEqual([]);
    }
  });

  test('has no option that the planner takes for a misspelling', async () => {
    for (const { path, row, keys } of await maps())
      expect(
        rowsOf(row)
          .map(([key]) => key)
          .filter((key) => !keys.includes(key) && closest(key, keys)),
        path,
      ).toEqual([]);
  });

  test('has no option that its page lacks', () => {
    const pages = name === 'modules' ? ['modules.md'] : [`resources/${name}.md`];
    expect(
      lacking(namesIn(BUILT_IN_TABLES[name]), ...pages, ...(name === 'multidb' ? ['resources/db.md'] : [])),
    ).toEqual([]);
  });
});

test.each<[key: string, name: string | undefined, table: Row]>([
  ['VIEWSUFFIX', 'viewSuffix', BUILT_IN_TABLES.layout],
  ['view_suffix', undefined, BUILT_IN_TABLES.layout],
  ['SSL-MODE', 'sslmode', TABLES.postgres],
  ['connecttimeout', 'connectTimeout', TABLES.mysql],
  ['connecttimeout', 'connect_timeout', TABLES.postgres],
  ['socket.tls.CA', 'ca', REDIS],
  ['sentinels.0.host', 'sentinels', REDIS],
  ['host.name', undefined, REDIS],
  ['socket.ca', 'socket', SMTP],
])('the spellings of a table are tried in their order: %s is %s', (key, name, table) => {
  expect(findRow(table, key)?.[0]).toBe(name);
});

test('the manual has every reserved key', () => {
  expect(lacking(namesIn(RESERVED), 'ci.md')).toEqual([]);
});

test.each<[Name, (value: unknown) => object, unknown[], unknown[]]>([
  ['db', (adapter) => ({ adapter }), ['mysql', 'PDO_MYSQL', 'Zend_Db_Adapter_Pdo_Pgsql', '${ADAPTER}'], ['mysq']],
  ['db', (isDefaultTableAdapter) => ({ isDefaultTableAdapter }), [true, 'on', 1], ['ture']],
  ['multidb', (adapter) => ({ main: { adapter } }), ['sqlite'], ['sqlight']],
  ['log', (level) => ({ level }), ['warn', 'WARNING', 'Zend_Log::ERR', 4, '4', 'silent', 'trace'], ['loud']],
  ['log', (filterName) => ({ a: { filterName } }), ['Priority', ['Priority', 'Message']], ['Level', ['Level']]],
  ['mail', (auth) => ({ transport: { auth } }), ['login', { user: 'a' }], ['logn']],
  ['frontController', (displayExceptions) => ({ params: { displayExceptions } }), [0, 'off'], ['maybe']],
])('the JSON Schema of %s knows the choices: %#', async (name, optionsOf, good, bad) => {
  const accepts = new Ajv({ strict: false }).compile(await generateResourceSchema(await builtIn(name)));
  expect([...good, ...bad].filter((value) => accepts(optionsOf(value)))).toEqual(good);
});
