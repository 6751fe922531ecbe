// Each program prints the same when Bootwright loads it as when tsc has compiled it and Node runs that.
import { describe, expect, test } from 'vitest';
import { compiled, type Files, installed, tsconfig } from './typescript-project.js';

/** The text of `a.ts`, which calls `show`; the other files; the compiler's options. */
type Case = [string, Files?, object?];

const ran = (name: string) => `(globalThis.ran ??= []).push('${name}');`;
const DUAL = {
  'node_modules/dual/package.json': '{ "exports": { "import": "./es.mjs", "require": "./common.cjs" } }',
  'node_modules/dual/es.mjs': "export const build = 'es';",
  'node_modules/dual/common.cjs': "exports.build = 'common';",
};

const MODULES: Record<string, Case> = {
  'templates in an enum': ['enum R { A = "/a", B = `${A}/b`, C = `v${2}`, D = "\\ud83d", E = -0 } show(R, 1 / R.E);'],
  'enums of one name': ['enum S { A = 200 } function f() { enum S { A } } enum R { B = S.A } show(R);'],
  'an enum in two halves of a namespace': [
    'namespace N { export enum E { A = 1 } } namespace N { export enum E { B = 5 } } show(N);',
  ],
  'the members of a namespace': [
    `const a = 100; namespace N { export const a = 1; export const f = () => a; export declare const z: 1; }
    namespace N { export const g = () => a + z; } Object.assign(N, { a: 2, z: 3 }); show(N.f(), N.g());`,
  ],
  'a decorator of a rest parameter': [
    'const d = (...all: any[]) => show(all[2]); class A { m(a: 1, @d ...b: 1[]) {} }',
    {},
    { experimentalDecorators: true },
  ],
  'a private field that reads a parameter': [
    'class A { #a = this.b; constructor(private b: number) {} c = () => this.#a; } show(new A(3).c());',
    {},
    { target: 'es2020' },
  ],
  'types that are passed on': [
    "import * as all from './b.js'; show(Object.keys(all), globalThis.ran);",
    {
      'b.ts': "export { C } from './c.js'; export { D } from './d.js'; export { E, e } from './e.js';",
      'c.ts': `${ran('c')} export interface C {}`,
      'd.d.ts': 'export interface D {}',
      'e.ts': `${ran('e')} export type E = 1; export const e = 1;`,
    },
  ],
  'an import of nothing': ["import {} from './b.js'; show(globalThis.ran);", { 'b.ts': `${ran('b')} export {};` }],
  'an export of types, verbatim': [
    "export { type B } from './b.js'; enum E {} show(globalThis.ran);",
    { 'b.ts': `${ran('b')} export type B = 1;` },
    { verbatimModuleSyntax: true },
  ],
  'the order of exports': [
    "import * as b from './b.js'; show(Object.keys(b));",
    { 'b.ts': "export const z = 1, a = 2; export * from './c.js'; enum E {}", 'c.ts': 'export const m = 1;' },
  ],
  'a query': [
    'for (const v of [1, 2, 1]) show((await import(`./b.js?v=${v}`)).query); show(globalThis.ran);',
    { 'b.ts': `${ran('b')} enum E {} export const query = new URL(import.meta.url).search;` },
  ],
  'the default import of a .cts': [
    "import b from './b.cjs'; show(b.x, b.default);",
    { 'b.cts': 'export const x = 1; export default 2;' },
    { module: 'nodenext', moduleResolution: 'nodenext' },
  ],
  'names that are hidden, and short forms': [
    `import f, { x } from './b.js'; enum E {}
    const g = ({ x }: any, y = x) => y; x: for (const x of [9]) { show(x); break x; }
    class K { x = x; [x] = 1; } export const { p = x, q: [r] } = { q: [2] } as any; show(g({ x: 3 }), { x }, new K(), f.name, p, r);`,
    { 'b.ts': "export const x = 'X'; export default class {}\n[1].at(0); enum E {}" },
  ],
};

const COMMON_JS: Record<string, Case> = {
  'an import below a statement': [
    `import './b';\n${ran('a')}\nif (show) { ${ran('if')} } else {}\nimport { c } from './c';\nexport * from './d';
    class A { static { ${ran('A')} } }\nimport './e';\nshow(globalThis.ran, c, exports.d);`,
    {
      'b.ts': ran('b'),
      'c.ts': `${ran('c')} export const c = 1;`,
      'd.ts': `${ran('d')} export const d = 2;`,
      'e.ts': ran('e'),
    },
  ],
  'an import below a decorator': [
    `const d = () => { ${ran('d')} };\n@d class A {}\nimport './b';\nshow(globalThis.ran);`,
    { 'b.ts': ran('b') },
    { experimentalDecorators: true },
  ],
  'a package with two builds': [
    "import { build } from 'dual'; import('dual').then((later) => show(build, later.build));",
    DUAL,
  ],
  'the same under nodenext': [
    "import { build } from 'dual'; import('dual').then((later) => show(build, later.build));",
    DUAL,
    { module: 'nodenext', moduleResolution: 'nodenext' },
  ],
  'a folder beside a file of its name': [
    "import { b } from './b/'; import { c } from './b/c'; import { b as file } from './b'; show(b, c, file);",
    {
      'b.ts': "export const b = 'file';",
      'b/index.ts': "export const b = 'folder';",
      'b/c.ts': "import { b } from '.'; import { b as up } from '../b/.'; export const c = b + up;",
    },
  ],
  'classes in a cycle': [
    "import { B } from './b'; show(B.other);",
    {
      'b.ts': "import { C } from './c'; export class B { static other = C.other; }",
      'c.ts': "import { B } from './b'; export class C { static other = typeof B; }",
    },
  ],
  'an export that is replaced': [
    "import * as b from './b'; import { f } from './b'; Object.assign(b, { f: () => 2, d: 3 }); show(f(), b.d, typeof this);",
    { 'b.ts': 'export function f() { return 1; } export const c = 1, d = 1;' },
  ],
  'a variable that another file sets, and the kinds of member': [
    `import * as b from './b'; (b as any).count = 10; b.raise();
    show(b.count, ['raise', 'C', 'c', 'default'].map((name) => Object.getOwnPropertyDescriptor(b, name)?.writable));`,
    {
      'b.ts':
        'export let count = 0; export function raise() { count++; } export class C {} export const c = 1; export default 2;',
    },
  ],
  'an instance and JSON that are imported whole': [
    "import * as lib from 'lib'; import * as list from 'lib/list.json'; show(lib.has(1), list);",
    { 'node_modules/lib/index.js': 'module.exports = new Set([1]);', 'node_modules/lib/list.json': '[1]' },
    { esModuleInterop: false },
  ],
  'the parent of a module': [
    "import './b'; import lib from 'lib'; show(lib);",
    { 'b.ts': 'export {}; show(!module.parent);', 'node_modules/lib/index.js': 'module.exports = !module.parent;' },
  ],
  'a hook of require': [
    "import './hook'; import lib from 'lib'; show(lib);",
    {
      'hook.ts': `const M = require('node:module'), { _load } = M;
        M._load = (name: string, ...rest: unknown[]) => (name === 'lib' ? 'mock' : _load(name, ...rest));`,
      'node_modules/lib/index.js': '',
    },
  ],
  'a file that threw, required again': [
    "for (const _ of [1, 2]) try { require('./b'); } catch {} show(globalThis.ran);",
    { 'b.ts': `${ran('b')} throw 1; export {};` },
  ],
  'an import() in a text': ['new Function(\'return import("node:path")\')().then(({ sep }: any) => show(sep));'],
  'super() in a block': [
    'class A {} class B extends A { constructor(public b = 1) { try { super(); } finally {} } } show(new B());',
    {},
    { target: 'es2021' },
  ],
  'a function that is imported whole': [
    "import * as f from 'lib'; show(f());",
    { 'node_modules/lib/index.js': 'module.exports = () => 1;' },
    { esModuleInterop: false },
  ],
  'a script that is not strict': ["import './b';", { 'b.ts': '(Object.freeze({ a: 1 }) as any).a = 2; show(1);' }],
  "the host's require, and its cache": [
    `import { B } from './b'; const path = require.resolve('./b');
    show(require('lib')(path).B === B); delete require.cache[path]; show(require('./b').B === B, globalThis.ran);`,
    {
      'b.ts': `${ran('b')} export class B {}`,
      'node_modules/lib/index.js': 'module.exports = (path) => require(path);',
    },
  ],
};

const SHOW = 'globalThis.show = (...all) => console.log(JSON.stringify(all));';

describe.each([true, false])('with oxc: %s', (oxc) => {
  async function compare([main, others = {}, own = {}]: Case, manifest: object, format: object) {
    const files = { 'a.ts': main, ...others, 'package.json': JSON.stringify(manifest) };
    const options = { target: 'es2022', esModuleInterop: true, ...format, ...own };
    const { run } = installed(
      { ...files, ...compiled(files, options), ...tsconfig(options, { exclude: ['out'] }) },
      { oxc },
    );
    const expected = await run(`${SHOW} await import('./out/a.js');`);
    expect(expected).toMatch(/^(?:\[.*\]\n?)+$/);
    expect(await run(`${SHOW} await load('a.ts');`)).toBe(expected);
  }

  test.each(Object.entries(MODULES))('%s', (_, one) => compare(one, { type: 'module' }, {}));

  test.each(Object.entries(COMMON_JS))('CommonJS: %s', (_, one) =>
    compare(one, {}, { module: 'commonjs', moduleResolution: 'node10' }),
  );
});

test.each([true, false])('a const enum can be read above its declaration, and in a cycle; oxc: %s', async (oxc) => {
  const files = {
    'a.ts': "import { b } from './b.js'; export default [E.A, b]; export const enum E { A = 5 }",
    'b.ts': "import { E } from './a.js'; export const b = E.A;",
  };
  expect(await installed(files, { oxc }).show()).toBe('[5,5]');
});

test('a file may be saved as UTF-16', async () => {
  const { show, write } = installed({});
  write('a.ts', Buffer.from("\uFEFFexport default 'é' as string;\r\n", 'utf16le'));
  expect(await show()).toBe('"é"');
});

test('CommonJS still takes a package that has only an ES build, and a file that awaits', async () => {
  const files = {
    'a.cts': "process.title;\nimport { b } from './b.mjs';\nimport { es } from 'es';\nexport default [b, es];",
    'b.mts': 'export const b: number = await 1;',
    'node_modules/es/package.json': '{ "type": "module", "exports": { "import": "./index.js" } }',
    'node_modules/es/index.js': 'export const es = 2;',
  };
  expect(await installed(files).show('a.cts')).toBe('[1,2]');
});

test('a file with import.meta gets the same build of a package as the rest of a CommonJS project', async () => {
  const files = { 'a.cts': "import { build } from 'dual'; export default [build, typeof import.meta.url];", ...DUAL };
  expect(await installed(files).show('a.cts')).toBe('["common","string"]');
});

test('the whole of a module that is an instance has its methods', async () => {
  const files = {
    'a.ts': "import * as b from './b.cjs'; enum E {} export default b.has(1);",
    'b.cjs': 'module.exports = new Set([1]);',
  };
  expect(await installed(files).show()).toBe('true');
});

describe('imports that package.json leads into outDir', () => {
  const files = {
    'package.json': '{ "type": "module", "name": "own", "imports": { "#*": "./dist/*.js" }, "exports": "./dist/b.js" }',
    'src/a.ts': "import { b } from '#b'; import { b as own } from 'own'; export default [b, own];",
    'src/b.ts': "export const b = 'source';",
    'dist/b.js': "export const b = 'build';",
    ...tsconfig({ rootDir: 'src', outDir: 'dist' }),
  };

  test('mean the source', async () => {
    expect(await installed(files).show('src/a.ts')).toBe('["source","source"]');
  });

  test('unless the program runs that build', async () => {
    const code = "import '#b'; console.log((await load('src/a.ts')).default.join());";
    expect(await installed(files).run(code)).toBe('build,build');
  });
});
