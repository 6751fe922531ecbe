// A compiled file follows the rules of an ES module. The enums are there so that no host takes a file.
import { describe, expect, test } from 'vitest';
import { compiled, type Files, installed, tsconfig } from './typescript-project.js';

const COMPILED = 'enum Compiled {}';

describe('a top-level await', () => {
  const say = (text: string) => `console.log('${text}');`;
  const pausing = (name: string, what: string) => `${say(`${name}1`)} await ${what}; ${say(`${name}2`)} export {};`;
  const timer = 'new Promise((done) => setTimeout(done, 200))';
  const both = `import './b.js'; import './c.js'; ${say('a')}`;
  const cases: Record<string, Files> = {
    'that its sibling ends': {
      'a.ts': both,
      'b.ts': pausing('b', 'new Promise((done) => { globalThis.go = done; })'),
      'c.ts': `${say('c')} globalThis.go(); export {};`,
    },
    'of a plain value': { 'a.ts': both, 'b.ts': pausing('b', 'null'), 'c.ts': pausing('c', '(async () => {})()') },
    'further down': {
      'a.ts': both,
      'b.ts': `import './d.js'; ${say('b')}`,
      'c.ts': `import './e.js'; ${say('c')}`,
      'd.ts': pausing('d', timer),
      'e.ts': `${say('e')} export {};`,
    },
    'that two wait for': {
      'a.ts': `import './e.js'; ${both}`,
      'b.ts': `import { d } from './d.js'; console.log('b', d);`,
      'c.ts': `${say('c')} export {};`,
      'd.ts': `${pausing('d', timer)} export const d = 1;`,
      'e.ts': `export * from './d.js'; ${say('e')}`,
    },
    'in a cycle': {
      'a.ts': `${both} export function f() { return 1; }`,
      'b.ts': `import { f } from './a.js'; ${pausing('b', timer)} console.log(f());`,
      'c.ts': `import './a.js'; ${say('c')}`,
    },
    'that fails': { 'a.ts': both, 'b.ts': pausing('b', "Promise.reject(new Error('down'))"), 'c.ts': say('c') },
    'whose sibling fails': { 'a.ts': both, 'b.ts': pausing('b', timer), 'c.ts': "throw new Error('down'); export {};" },
  };
  const report = '.catch((error) => console.log(error.message));';

  describe.each(['compiled', 'run by the host'])('in a file that is %s', (side) => {
    test.each(Object.keys(cases))('%s', async (name) => {
      const sources = cases[name] as Files;
      const files = Object.entries(sources).map(([file, text]) =>
        side === 'compiled' || file === 'a.ts' ? [file, `${text} ${COMPILED}`] : [file.replace('.ts', '.js'), text],
      );
      const { node, run } = installed({ ...Object.fromEntries(files), ...compiled(sources, { target: 'es2022' }) });
      expect(await run(`await load('a.ts')${report}`)).toBe(await node('-e', `import('./out/a.js')${report}`));
    });
  });

  test('in a package, that its sibling ends', async () => {
    const { show } = installed({
      'a.ts': `import one from 'lib'; import './b'; export default one;`,
      'b.ts': 'globalThis.go(1);',
      'node_modules/lib/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/lib/index.js': 'export default await new Promise((done) => { globalThis.go = done; });',
    });
    expect(await show()).toBe('1');
  });

  test('that is over holds back no importer', async () => {
    const { run } = installed({
      'a.ts': `import './b'; import './c';`,
      'b.ts': `import './d.js'; ${say('b')} ${COMPILED}`,
      'c.ts': `${say('c')} ${COMPILED}`,
      'd.js': 'await 0;',
    });
    expect(await run("await import('./d.js'); await load('a.ts');")).toBe('b\nc');
  });

  test('may import the file that waits for it', async () => {
    const { show } = installed({
      'a.ts': "import { one } from './b'; export function f() { return 1; } export default one;",
      'b.ts': "export const one = (await import('./a')).f();",
    });
    expect(await show()).toBe('1');
  });

  test('two files that load at once keep the order of their imports', async () => {
    const user = `import './setup'; import './use'; ${COMPILED}`;
    const { run } = installed({
      'a.ts': user,
      'b.ts': user,
      'setup.ts': `import './host.js'; ${say('setup')} ${COMPILED}`,
      'host.js': '',
      'use.ts': `${say('use')} ${COMPILED}`,
    });
    expect(await run("await Promise.all([load('a.ts'), load('b.ts')]);")).toBe('setup\nuse');
  });
});

describe("CommonJS's names", () => {
  const all = 'export default [typeof module, typeof exports, typeof require, typeof __dirname].join();';
  const umd = "if (typeof module === 'object' && module.exports) module.exports = 'common';";

  test.each<[string, string, unknown, Files?]>([
    ['are undefined to a module that only asks', all, 'undefined,undefined,undefined,undefined'],
    ['a UMD check takes the branch of an ES module', `${umd} export default typeof exports;`, 'undefined'],
    ['beside a require', "export default [typeof module, require('node:path').sep];", ['undefined', '/']],
    ['a check for main', 'export default [typeof module, require.main === module];', ['undefined', false]],
    ['a variable of that name', 'export default ((module) => typeof module)({});', 'object'],
    ['a member of one', 'export default typeof module.exports;', 'object'],
    ['a require that is asked for', "export default typeof require === 'function' && require('node:path').sep;", '/'],
    ['a UMD file', umd, 'common'],
    ['a UMD file with a named export', `export const a = 1; ${umd}`, 'common'],
    ['module.exports beside a named export', 'export const a = 1; module.exports = a;', 1],
    [
      'exist where tsc makes CommonJS',
      all,
      'object,object,function,string',
      { 'package.json': '{}', ...tsconfig({ module: 'nodenext' }) },
    ],
  ])('%s', async (_, text, expected, files = {}) => {
    expect(await installed({ 'a.ts': `${text} ${COMPILED}`, ...files }).show()).toBe(JSON.stringify(expected));
  });
});

describe('a name that two export * supply', () => {
  const files = {
    'both.ts': "export * from './b.ts'; export * from './c.ts'; export const own = 0;",
    'b.ts': "export const twice = 1, own = 1, equal = 1; export * from './d.ts';",
    'c.ts': "export const twice = 2, own = 2, equal = 1; export { shared } from './d.ts';",
    'd.ts': 'export const shared = {};',
    'outer.ts': "export * from './both.ts'; export * from './e.ts';",
    'e.ts': 'export const twice = 3;',
  };

  test.each(['both', 'outer'])('is left out of %s, unless it has one value', async (name) => {
    const text = `import * as all from './${name}.ts'; export default Object.keys(all).sort();`;
    expect(await installed({ ...files, 'a.ts': text }).show()).toBe('["equal","own","shared"]');
  });

  test.each(['both', 'outer'])('cannot be imported from %s', async (name) => {
    const text = `\nimport { twice } from './${name}.ts'; console.log(twice);`;
    expect(await installed({ ...files, 'a.ts': text }).show()).toMatch(
      /^'.*' has conflicting star exports for the name 'twice'\n {2}--> a\.ts:2.*\n.*export the one that you mean/,
    );
  });

  test('comes from the first where tsc makes CommonJS', async () => {
    const text = "export { twice as default } from './both.ts';";
    expect(await installed({ ...files, 'a.ts': text, 'package.json': '{ "type": "commonjs" }' }).show()).toBe('1');
  });
});
