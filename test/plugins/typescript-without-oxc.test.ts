// As after `npm install --omit=optional`.
import { describe, expect, test } from 'vitest';
import { compiled, type Files, installed, tsconfig } from './typescript-project.js';

const LEGACY = { target: 'es2022', experimentalDecorators: true };
const without = (files: Files, typescript = false) => installed(files, { oxc: false, typescript });

describe.each([false, true])('without oxc; typescript: %s', (typescript) => {
  const fields = {
    'a.ts': `const seen: unknown[] = [];
      class Base { kept = 1; set a(value: unknown) { seen.push(value); } }
      class A extends Base {
        kept!: number; a = 2; b?: string; static s = this.name; #c = this.kept; d = [this.#c, this.p];
        constructor(public p = 4, r = 5) { super(); this.r = r; }
      }
      class B extends A { 'e f' = 1; }
      export default [Object.entries(new B()), Object.entries(A), seen];`,
  };
  const modules = {
    'a.ts': `import b, * as all from './b.js'; import { count, raise, self, 'a b' as c, ns } from './b.js';
      import { sep } from 'node:path'; import type { T } from './b.js';
      enum E { A = 1, B } namespace N { export const e = E.B as T; }
      raise();
      export default [b.name, Object.keys(all).sort(), { count }, self(), self\`\`, c, ns.one, sep, E, N,
        (await import('./c.js')).one, typeof import.meta.url];`,
    'b.ts': `export * from './c.js'; export * as ns from './c.js'; export type T = 1; export default function () {}
      export let count = 1; export const { raise } = { raise: () => count++ }; enum E {}
      export function self(this: unknown) { return typeof this; } const c = 3; export { c as 'a b' };`,
    'c.ts': 'export const one: number = 1;',
  };
  const verbatim = {
    'a.ts': "import { b } from './b.js'; enum E {} export default [globalThis.ran];",
    'b.ts': 'globalThis.ran = 1; export let b;',
  };

  test.each<[string, Files, object]>([
    ['modules, enums and namespaces', modules, { target: 'es2022' }],
    ['fields that are defined', fields, { target: 'es2022' }],
    ['fields that are assigned', fields, { target: 'es2020' }],
    ['verbatimModuleSyntax', verbatim, { target: 'es2022', verbatimModuleSyntax: true }],
  ])('%s, as by tsc', async (_, files, options) => {
    const { node, show } = without({ ...files, ...compiled(files, options), ...tsconfig(options) }, typescript);
    const expected = await node('-e', "import('./out/a.js').then((a) => console.log(JSON.stringify(a.default)))");
    expect(expected).toMatch(/^\[/);
    expect(await show()).toBe(expected);
  });

  test('an ES module has require and __dirname', async () => {
    const files = { 'a.ts': "export default require(__dirname + '/b.cts');", 'b.cts': 'export = 1;' };
    expect(await without(files, typescript).show()).toBe('1');
  });

  test.each([
    ['a throw', "import 'node:os';\ninterface A {\n}\nenum E { A }\nthrow new Error();", /a\.ts:5/],
    ['a syntax error', 'let a: 1;\nconst (;', /--> a\.ts:2\b/],
  ])('%s has its line', async (_, text, place) => {
    const { run } = without({ 'a.ts': text }, typescript);
    expect(await run("await load('a.ts').catch((error) => console.log(error.stack));")).toMatch(place);
  });
});

describe('decorators without oxc', () => {
  const method = `const twice = (_: any, __: any, d: any) => ({ ...d, value: () => d.value() * 2 });
    class A { @twice two() { return 1; } } export default new A().two();`;
  const field = 'let seen; class A { @((_: any, key: any) => { seen = key; }) id!: 1; } export default seen;';

  test.each<[string, string, object, boolean, RegExp]>([
    ['typescript compiles them', field, LEGACY, true, /^"id"$/],
    ['a legacy one on a method loads, with a warning', method, LEGACY, false, /^2\n.*compiled by Babel.*install it/],
    ['one on a field is an error', field, LEGACY, false, /--> a\.ts:1\n.*npm install typescript/],
    ['a standard one is an error', method, {}, false, /need the package typescript\n {2}--> a\.ts:2/],
  ])('%s', async (_, text, options, typescript, expected) => {
    expect(await without({ 'a.ts': text, ...tsconfig(options) }, typescript).show()).toMatch(expected);
  });
});

test.each<[string, string, boolean]>([
  ['TypeScript, with oxc', 'a.ts', true],
  ['a plain ES module, without oxc', 'a.js', false],
])('jiti is not loaded for %s', async (_, file, oxc) => {
  const { run } = installed({ 'a.ts': 'enum E {}', 'a.js': 'export default 1;' }, { oxc });
  const code = `await load('${file}'); const { createRequire } = await import('node:module');
    console.log(Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('jiti')));`;
  expect(await run(code)).toBe('false');
});
