// What tsc makes of types: the values of ambient const enums, and the metadata of decorators.
import { describe, expect, test } from 'vitest';
import { type Files, installed, tsconfig } from './typescript-project.js';

describe('an ambient const enum', () => {
  const declared = 'const enum E { A = 6, B }';
  const exported = `export declare ${declared}`;
  const global = 'export default E.B;';
  const from = (specifier: string) => `import { E } from '${specifier}'; ${global}`;
  const library = (code: string) => ({
    'node_modules/lib/package.json': '{ "type": "module", "main": "index.js" }',
    'node_modules/lib/index.d.ts': exported,
    'node_modules/lib/index.js': code,
  });
  const cases: Record<string, Files> = {
    'in the file': { 'a.ts': `declare ${declared} ${global}` },
    'beside a text that looks like a member': { 'a.ts': `declare ${declared} '—a.b'.at(0); ${global}` },
    'with the name of a global': { 'a.ts': "declare const enum Event { B = 7 } export default Event['B'];" },
    'in a namespace': { 'a.ts': `declare namespace N { ${declared} } export default N.E.B;` },
    'of the project': { 'a.ts': global, 'types/e.d.ts': `declare ${declared}`, ...tsconfig({ isolatedModules: true }) },
    'without a tsconfig': { 'a.ts': global, 'e.d.ts': `declare global { ${declared} } export {};` },
    'in @types': { 'a.ts': global, 'node_modules/@types/e/index.d.ts': `declare ${declared}`, ...tsconfig({}) },
    'in a .d.ts with no code': { 'a.ts': from('./e.js'), 'e.d.ts': exported },
    'in a .d.ts beside code': { 'a.ts': from('./e.js'), 'e.d.ts': exported, 'e.js': 'export {};' },
    'in a .ts': { 'a.ts': from('./e.js'), 'e.ts': exported },
    'that is passed on': { 'a.ts': from('./b.js'), 'b.ts': "export { E } from './e.js';", 'e.d.ts': exported },
    'of a declared module': { 'a.ts': from('lib'), 'e.d.ts': `declare module 'lib' { ${declared} }` },
    'of a package': { 'a.ts': from('lib'), ...library('') },
    'of a whole package': { 'a.ts': "import * as lib from 'lib'; export default lib.E.B;", ...library('') },
  };

  test.each(Object.keys(cases))('%s is inlined', async (name) => {
    expect(await installed(cases[name] as Files).show()).toBe('7');
  });

  test.each<[string, Files, RegExp]>([
    ['under verbatimModuleSyntax', tsconfig({ verbatimModuleSyntax: true }), /refuses under verbatimModuleSyntax/],
    ['outside of the project', tsconfig({}, { files: ['a.ts'] }), /tsc does not see e\.d\.ts/],
  ])('%s is an error, as for tsc', async (_, more, message) => {
    const files = { 'a.ts': global, 'e.d.ts': `declare ${declared}`, ...more };
    expect(await installed(files).show()).toMatch(message);
  });

  test.each<[string, Files]>([
    ['that its package has kept', { 'a.ts': from('lib'), ...library('export const E = { B: 7 };') }],
    ['that is only a type', { 'a.ts': `declare ${declared} export default 7 as E.B;` }],
    ['that a variable hides', { 'a.ts': 'export default ((E) => E.B)({ B: 7 });', 'e.d.ts': `declare ${declared}` }],
  ])('%s is left as it is', async (_, files) => {
    expect(await installed(files).show()).toBe('7');
  });

  test('that CommonJS imports below other statements is an error', async () => {
    const files = { 'a.cts': `process.title;\n${from('./e.cjs')}`, 'e.cjs': '', 'e.d.cts': exported };
    expect(await installed(files).show('a.cts')).toMatch(/too late.*\n {2}--> a\.cts:2\n.*move this import/);
  });
});

test.each([
  ['Bootwright', {}, 'String'],
  [
    'a project on TypeScript 7, which is strict',
    { 'node_modules/typescript/package.json': '{ "version": "7.0.2" }' },
    'Object',
  ],
])('metadata knows all types, with the typescript of %s', async (_, more, nullable) => {
  const files = {
    'a.ts': `import { type Id, Kind, Other } from './b.js'; import type { Other as Typed } from './b.js';
      const types: string[] = []; const d = (..._: unknown[]) => {};
      Object.assign(Reflect, { metadata: (_: string, type: any) => () => void types.push([type].flat()[0]?.name) });
      class Row<T extends string> {
        @d a!: Id; @d b!: Kind; @d c!: Other; @d e!: Typed; @d f!: T; @d g!: string | null; @d m(...all: Date[]) {}
      }
      export default types.join(' ');`,
    'b.ts': 'export type Id = number; export enum Kind { A } export class Other {}',
    ...tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
  };
  expect(await installed({ ...files, ...more }).show()).toBe(
    `"Number Number Other Function String ${nullable}  Date Function"`,
  );
});
