import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { BUILT_INS } from '../src/resources/built-ins.js';
import { ROOT } from './project.js';

const read = (name: string) => readFileSync(join(ROOT, name), 'utf8');
const table = /\| folder \| job \|.*?\n\n/s.exec(read('docs/architecture.md'))[0];
const ORDER = [...table.matchAll(/^\| `([\w-]+)` \|/gm)].map(([, folder]) => folder);

/** Each name that a file of `src` takes from another. An `import()` takes `*`. */
function importsOf(file: string) {
  const pattern =
    /(?:import|export)(?: type)? (?:\{([^}]*)\}|[^;'(]*) from '(\.[^']*)'|import\('(\.[^']*)'\)|^import '(\.[^']*)'/gm;
  return [...read(join('src', file)).matchAll(pattern)].flatMap(([, names = '*', ...paths]) => {
    const from = join(dirname(file), paths.find(Boolean));
    const all = names.split(',').flatMap((name) => /^(?:type )?(\S+)/.exec(name.trim())?.[1] ?? []);
    return all.map((name) => ({ file, name, from, folder: file.split('/')[0], fromFolder: from.split('/')[0] }));
  });
}

const FILES = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' }).filter(
  (file) => file.endsWith('.ts') && file !== 'index.ts',
);
/** The text of a file without its comments. */
const codeOf = (file: string) => read(join('src', file)).replace(/^\s*(?:\/\*.*?\*\/|\/\/[^\n]*)/gms, '');
const filesWith = (pattern: RegExp, among: RegExp) =>
  FILES.filter((file) => among.test(file) && pattern.test(codeOf(file)));

const imports = FILES.flatMap(importsOf).filter(({ folder, fromFolder }) => folder !== fromFolder);
const shown = (list) => list.map(({ file, name, from }) => `${file} takes ${name} from ${from}`);

test('each folder imports only from those above it in the manual', () => {
  expect(readdirSync(join(ROOT, 'src')).sort()).toEqual([...ORDER, 'index.ts'].sort());
  expect(imports.length).toBeGreaterThan(500);
  expect(shown(imports.filter(({ folder, fromFolder }) => ORDER.indexOf(fromFolder) > ORDER.indexOf(folder)))).toEqual(
    [],
  );
});

test('the built-ins and the command use nothing of the core that the package does not export', () => {
  const exported = new Set(importsOf('index.ts').map(({ name, from }) => `${name} ${from}`));
  const isPublic = ({ name, from, fromFolder }) =>
    from === 'index.js' ||
    /^(?:values|text|disk|time|under-command|resources)$/.test(fromFolder) ||
    exported.has(`${name} ${from}`);
  expect(shown(imports.filter((one) => /^(?:resources|cli)$/.test(one.folder) && !isPublic(one)))).toEqual([]);
});

test('planning and deciding wait for nothing, and touch no disk and no clock', () => {
  const effect =
    /'node:(?!util')|\b(?:await|async|Date|performance|process)\b[ .(]|import\(|set(?:Timeout|Immediate)|\/(?:disk|time)\//;
  expect(filesWith(effect, /^plan\/|^lifecycle\/(?:next|admit|graph|holds|claim)\./)).toEqual([]);
  expect(filesWith(effect, /^lifecycle\/runner/)).toHaveLength(1);
});

test('the core names no built-in', () => {
  const named = new RegExp(`'(?:${Object.keys(BUILT_INS).join('|')})'|\\bMODULES\\b`);
  expect(filesWith(named, /^(?:plan|lifecycle|application)\//)).toEqual([]);
  expect(filesWith(named, /^resources\/db\//)).not.toEqual([]);
});

const doorsOf = (room: string) =>
  [...new Set(imports.filter(({ fromFolder }) => fromFolder === room).map(({ from }) => from))].sort();

test('the loader has one door, and nothing outside the lifecycle reaches the performer, an instance or a hold', () => {
  expect(doorsOf('loader')).toEqual(['loader/load.js']);
  expect(doorsOf('lifecycle')).toEqual(
    ['container', 'health', 'host', 'lifecycle', 'status'].map((name) => `lifecycle/${name}.js`),
  );
});

test("the manual lists each of Node's private names, at each file that uses it", () => {
  const PRIVATE = /(?:\.|Reflect\.get\(\w+, '|\{ )(_(?!zod|def\b|extends)[a-z]\w+)/g;
  const used = FILES.flatMap((file) => [...codeOf(file).matchAll(PRIVATE)].map(([, name]) => `${file} ${name}`));
  const rows = read('docs/architecture.md').matchAll(/^\| (`_.*?) \| `(.*?)` \|/gm);
  const listed = [...rows].flatMap(([, names, file]) => names.match(/_\w+/g).map((name) => `${file} ${name}`));
  expect([...new Set(used)].sort()).toEqual(listed.sort());
  expect(listed.filter((one) => !/^(?:loader|cli\/process|resources\/(?:log\/at-exit|db\/sockets))/.test(one))).toEqual(
    [],
  );
});

test('every rule is in the list of rules', () => {
  const listed = importsOf('validate/rule-list.ts').map(({ from }) => from.replace(/js$/, 'ts'));
  expect(listed).toEqual(expect.arrayContaining(FILES.filter((file) => /^validate\/.*rules\//.test(file))));
});
