// scripts/try-slim.mjs installs the slim package and uses it. These tests need no registry.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { slimManifestOf } from '../scripts/slim-manifest.mjs';
import { installCommand } from '../src/disk/libraries.js';
import { missingLibrary } from '../src/resources/missing-library.js';
import { ROOT } from './project.js';

const full = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const slim = slimManifestOf(full);
const ranges = { ...full.dependencies, ...full.optionalDependencies };
/** zod is bundled, so nothing asks for it. */
const leftOut = Object.keys(ranges).filter((name) => !slim.dependencies[name] && name !== 'zod');

test.each(leftOut)('%s is an optional peer, and is asked for in the range of package.json', (name) => {
  expect(slim.peerDependenciesMeta[name]).toEqual({ optional: true });
  expect(installCommand([name])).toBe(`npm install ${name}@"${ranges[name]}"`);
});

test('no chunk imports an optional peer statically, which would fail without a hint, and stop a bundler', () => {
  const folder = join(ROOT, 'dist/chunks');
  const chunks = readdirSync(folder).filter((name) => name.endsWith('.js'));
  const code = chunks.map((name) => readFileSync(join(folder, name), 'utf8')).join('\n');
  const imported = [...code.matchAll(/(?:from|import)\s*"((?:@[\w-]+\/)?[\w-]+)[/"]/g)].map(([, name]) => name);
  expect(imported).toContain('ini');
  expect(imported.filter((name) => slim.peerDependencies[name])).toEqual([]);
});

const notFound = Object.assign(new Error('not found'), { code: 'ERR_MODULE_NOT_FOUND' });

test('a missing library is named with those that are needed next and missing too', () => {
  expect(() => missingLibrary('pg')(notFound)).toThrow(/^the package pg is not installed\n {2}hint: npm install pg$/);
  expect(() => missingLibrary('keyv', ['ini', 'absent'])(notFound)).toThrow(
    /^the packages keyv and absent are not installed\n {2}hint: npm install keyv@"\S+" absent$/,
  );
});

test('a library that fails as it loads is not called missing', () => {
  const cause = new SyntaxError('broken');
  expect(() => missingLibrary('keyv')(cause)).toThrow(cause);
});
