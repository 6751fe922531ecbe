// Runs each suite in a process of its own and prints one table. Name suites to run only those: npm run bench -- cold
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const here = fileURLToPath(new URL('.', import.meta.url));
if (!existsSync(`${here}node_modules`)) execSync('npm ci', { cwd: here, stdio: ['ignore', 2, 2] });

const wanted = process.argv.slice(2);
const suites = readdirSync(here).filter((name) => name.endsWith('.mjs') && !['run.mjs', 'measure.mjs'].includes(name));
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}\n`);
console.log('| measure | result | target | holds |\n| --- | --- | --- | --- |');
for (const suite of suites.filter((name) => wanted.length === 0 || wanted.some((word) => name.startsWith(word)))) {
  const code = `console.log(JSON.stringify(await (await import('./${suite}')).default()))`;
  const output = execFileSync(process.execPath, ['--expose-gc', '--input-type=module', '--eval', code], {
    cwd: here,
    encoding: 'utf8',
  });
  for (const { measure, result, target = '', holds } of JSON.parse(output)) {
    console.log(`| ${measure} | ${result} | ${target} | ${holds === undefined ? '' : holds ? 'yes' : '**no**'} |`);
  }
}
