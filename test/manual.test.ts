import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './project.js';

const read = (name: string) => readFileSync(join(ROOT, name), 'utf8');
const filesIn = (folder: string, ending: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));
const found = (text: string, pattern: RegExp) =>
  [...new Set([...text.matchAll(pattern)].map((match) => match[1]))].sort();
const lacking = (page: string, words: string[]) =>
  words.filter((word) => !found(read(page), /`([^`\n]+)`/g).some((code) => new RegExp(`\\b${word}\\b`).test(code)));

test("the documented codes and the source's are the same set", () => {
  const source = filesIn('src', '.ts').map(read).join('\n');
  expect(found(read('docs/diagnostics.md'), /^\| `([a-z\d-]+)` \|/gm)).toEqual(
    found(source, /(?:\bcode: |\b(?:skip|refuse|warning)\(\s*)'([a-z\d-]+)'/g),
  );
});

test('the manual has every export', () => {
  const names = found(read('src/index.ts').replace(/from '.*'|\w+ as /g, ''), /\b(?!export\b|type\b)(\w+)/g);
  expect(names).toContain('createApplication');
  expect(lacking('docs/api.md', names)).toEqual([]);
});

test.each(readdirSync(join(ROOT, 'schemas/resources')).map((file) => file.split('.')[0]))(
  'the manual has every option of %s',
  (name) => {
    const options = found(read(`schemas/resources/${name}.schema.json`), /"(\w+)": \{\s+"description"/g).filter(
      (option) => option !== 'dependsOn',
    );
    const page = name === 'modules' ? 'docs/modules.md' : `docs/resources/${name}.md`;
    const missing = lacking(page, options);
    expect(name === 'multidb' ? lacking('docs/resources/db.md', missing) : missing).toEqual([]);
  },
);

test('every page is linked from the README, and every link leads somewhere', () => {
  const linksOf = (page: string) =>
    found(read(page), /\]\((?!https:)([^)#]+)/g).map((link) => join(dirname(page), link));
  const pages = filesIn('docs', '.md');
  expect(linksOf('README.md')).toEqual(expect.arrayContaining(pages));
  expect(pages).toEqual(expect.arrayContaining(pages.flatMap(linksOf)));
});
