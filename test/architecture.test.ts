import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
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

const imports = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts') && file !== 'index.ts')
  .flatMap(importsOf)
  .filter(({ folder, fromFolder }) => folder !== fromFolder);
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

test('planning and deciding touch no disk and no timer', () => {
  const files = [
    ...readdirSync(join(ROOT, 'src/plan')).map((file) => `plan/${file}`),
    'lifecycle/reconcile.ts',
    'lifecycle/gate.ts',
  ];
  expect(files.filter((file) => /'node:|import\(|setTimeout|setImmediate|process\./.test(read(`src/${file}`)))).toEqual(
    [],
  );
});
