// As after `npm install --omit=optional`.
import { describe, expect, test } from 'vitest';
import { compiled, type Files, installed, tsconfig } from './typescript-project.js';

const LEGACY = { target: 'es2022', experimentalDecorators: true };
const without = (files: Files) => installed(files, { oxc: false });

describe('without oxc', () => {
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
    const { node, show } = without({ ...files, ...compiled(files, options), ...tsconfig(options) });
    const expected = await node('-e', "import('./out/a.js').then((a) => console.log(JSON.stringify(a.default)))");
    expect(expected).toMatch(/^\[/);
    expect(await show()).toBe(expected);
  });

  test('an ES module has require and __dirname', async () => {
    const files = { 'a.ts': "export default require(__dirname + '/b.cts');", 'b.cts': 'export = 1;' };
    expect(await without(files).show()).toBe('1');
  });

  test.each([
    ['a throw', "import 'node:os';\ninterface A {\n}\nenum E { A }\nthrow new Error();", /a\.ts:5/],
    ['a syntax error', 'let a: 1;\nconst (;', /--> a\.ts:2\b/],
  ])('%s has its line', async (_, text, place) => {
    const { run } = without({ 'a.ts': text });
    expect(await run("await load('a.ts').catch((error) => console.log(error.stack));")).toMatch(place);
  });
});

test('a decorator needs no oxc', async () => {
  const field = 'let seen; class A { @((_: any, key: any) => { seen = key; }) id!: 1; } export default seen;';
  expect(await without({ 'a.ts': field, ...tsconfig(LEGACY) }).show()).toBe('"id"');
});

test.each<[string, string, boolean, boolean]>([
  ['plain TypeScript', 'a.ts', true, false],
  ['a plain ES module, without oxc', 'a.js', false, false],
  ['a namespace', 'b.ts', true, true],
])('whether typescript is loaded for %s', async (_, file, oxc, isLoaded) => {
  const plain = `enum E { A, /* 1 */ B = -1, 'c d' = 1 << 4, // 2
      F = 'f', G = "g", }
    const enum C { A = 0x1f } declare global { namespace N { interface I {} } }
    /** @deprecated */ class A { #a = '@'; constructor(private b: 1) {} }`;
  const files = { 'a.ts': plain, 'a.js': 'export default 1;', 'b.ts': 'namespace N { export const a = 1; }' };
  const code = `await load('${file}'); const { createRequire } = await import('node:module');
    console.log(Object.keys(createRequire(import.meta.url).cache).some((path) => path.endsWith('typescript.js')));`;
  expect(await installed(files, { oxc }).run(code)).toBe(String(isLoaded));
});
