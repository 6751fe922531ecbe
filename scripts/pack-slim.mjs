// Packs the built files with the slim manifest, and prints the path of the tarball.
// usage: npm run pack:slim [-- FOLDER]
import { execSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { slimManifestOf } from './slim-manifest.mjs';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
/** npm packs these although `files` does not list them. */
const ALWAYS_PACKED = ['README.md', 'LICENSE'];

const manifest = slimManifestOf(JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')));
const [folder] = process.argv.slice(2);
// npm runs a script in the project's root, and tells in INIT_CWD where the user stands.
const destination = folder ? resolve(process.env.INIT_CWD ?? '.', folder) : ROOT;
const tarball = join(destination, `${manifest.name}-slim-${manifest.version}.tgz`);

const stage = mkdtempSync(join(tmpdir(), 'bootwright-slim-'));
try {
  for (const name of [...manifest.files, ...ALWAYS_PACKED])
    cpSync(join(ROOT, name), join(stage, name), { recursive: true });
  writeFileSync(join(stage, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  const packed = execSync('npm pack --silent --pack-destination .', { cwd: stage, encoding: 'utf8' }).trim();
  cpSync(join(stage, packed), tarball);
} finally {
  rmSync(stage, { recursive: true, force: true });
}
console.log(tarball);
