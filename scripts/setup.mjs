// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  run('npm ci --include=dev --ignore-scripts');
}
const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
const inputs = [...sources, 'scripts/build.mjs', 'package.json'];
if (changedAt('dist/types/index.d.ts') < Math.max(...inputs.map(changedAt))) run('npm run --silent build');
