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
    expect(await installed(cases[name] as Files, { typescript: true }).show()).toBe('7');
  });

  test.each(Object.keys(cases))('%s is an error without typescript, before the file runs', async (name) => {
    const files = cases[name] as Files;
    const output = await installed({ ...files, 'a.ts': `console.log('ran');\n${files['a.ts']}` }).show();
    expect(output).toMatch(/^\w+ is or holds an ambient const enum.*\n {2}--> a\.ts:2.*\n.*npm install typescript/);
  });

  test.each<[string, Files, RegExp]>([
    ['under verbatimModuleSyntax', tsconfig({ verbatimModuleSyntax: true }), /refuses under verbatimModuleSyntax/],
    ['outside of the project', tsconfig({}, { files: ['a.ts'] }), /tsc does not see e\.d\.ts/],
  ])('%s is an error, as for tsc', async (_, more, message) => {
    const files = { 'a.ts': global, 'e.d.ts': `declare ${declared}`, ...more };
    expect(await installed(files, { typescript: true }).show()).toMatch(message);
  });

  test.each<[string, Files]>([
    ['that its package has kept', { 'a.ts': from('lib'), ...library('export const E = { B: 7 };') }],
    ['that is only a type', { 'a.ts': `declare ${declared} export default 7 as E.B;` }],
    ['that a variable hides', { 'a.ts': 'export default ((E) => E.B)({ B: 7 });', 'e.d.ts': `declare ${declared}` }],
  ])('%s needs no typescript', async (_, files) => {
    expect(await installed(files).show()).toBe('7');
  });
});

describe('metadata without typescript', () => {
  const withMember = (member: string) =>
    installed({
      'a.ts': `import { type Id, Kind, Other } from './b.js'; import type { Other as Typed } from './b.js';
        const d = (..._: unknown[]) => {}; class Row<T extends string> { @d ${member} } export default 1;`,
      'b.ts': 'export type Id = number; export enum Kind { A } export class Other {}',
      ...tsconfig({ experimentalDecorators: true, emitDecoratorMetadata: true }),
    });

  test.each([
    ...['Id', 'Kind', 'Typed', 'T', 'string | null'].map((type) => [`a!: ${type};`, 'has Object']),
    ['m(a: string, b: Kind) {}', 'has Object'],
    ['m(...all: string[]) {}', 'has Array for a rest parameter'],
    ['get a(): string { return ""; }', 'takes a getter'],
    ['async *m() {}', 'takes a getter, a setter or an async generator'],
  ])('warns of %s', async (member, fault) => {
    expect(await withMember(member).show()).toMatch(new RegExp(`^1\\n.*metadata of a\\.ts ${fault}.*install it`));
  });

  test.each(['a!: Other;', 'm(a: Date, b: string[]): number { return [...b].length; }'])(
    'is right: %s',
    async (member) => {
      expect(await withMember(member).show()).toBe('1');
    },
  );
});
