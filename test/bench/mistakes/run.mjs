// Plants mistakes in real config files, one at a time, and counts those that `validate --no-files` reports.
// node test/bench/mistakes/run.mjs FOLDER [--seed N] [--files N] [--batch NAME] [--misses] [--warnings]
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { loadConfig, validateConfig } from '../../../dist/index.js';
import { createRandom } from './edits.mjs';
import { FIRST } from './first.mjs';
import { SECOND } from './second.mjs';
import { THIRD } from './third.mjs';

const BATCHES = { first: FIRST, second: SECOND, third: THIRD };

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: '1' },
    files: { type: 'string', default: '20' },
    batch: { type: 'string', multiple: true, default: Object.keys(BATCHES) },
    misses: { type: 'boolean' },
    warnings: { type: 'boolean' },
  },
});
const [corpus] = positionals;
if (!corpus) throw new Error('name a folder of .ini files');

const folder = mkdtempSync(join(tmpdir(), 'bootwright-mistakes-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const file = join(folder, 'application.ini');

async function findingsIn(text) {
  writeFileSync(file, text, 'latin1');
  const { environments, diagnostics } = await validateConfig(file, { files: false, env: {} });
  return { environments, findings: diagnostics.filter(({ severity }) => severity !== 'notice') };
}

/** What the file that was written last comes to. An edit that leaves this as it is, is no mistake. */
async function meaningOf(environments) {
  const trees = environments.map((name) =>
    loadConfig(name, file, { env: {} }).then(
      ({ tree }) => tree,
      ({ code }) => code,
    ),
  );
  return JSON.stringify([environments, await Promise.all(trees)]);
}

/** The same for a finding that has only moved to another line. */
const idOf = ({ code, message }) => `${code} ${message.replace(/line \d+/g, '')}`;
const share = (part, whole) => `${part} of ${whole} (${((100 * part) / whole).toFixed(1)}%)`;

const names = readdirSync(corpus).filter((name) => name.endsWith('.ini'));
const passing = [];
for (const name of names.sort()) {
  const text = readFileSync(join(corpus, name), 'latin1').replaceAll('\r\n', '\n');
  const { environments, findings } = await findingsIn(text);
  if (findings.some(({ severity }) => severity === 'error')) continue;
  passing.push({ name, text, findings, meaning: await meaningOf(environments) });
  for (const { line, message } of flags.warnings ? findings : []) console.log(`${name}:${line} ${message}`);
}
const warnings = passing.reduce((sum, { findings }) => sum + findings.length, 0);
console.log(
  `${share(passing.length, names.length)} files pass, with ${(warnings / passing.length).toFixed(2)} warnings each`,
);

async function tryKind(kind, plant) {
  const random = createRandom(`${flags.seed} ${kind}`);
  const result = { planted: 0, found: 0 };
  for (const original of random.shuffle(passing)) {
    if (result.planted === Number(flags.files)) break;
    const edit = plant(original.text.split('\n'), random);
    if (!edit) continue;
    const { environments, findings } = await findingsIn(edit.lines.join('\n'));
    if ((await meaningOf(environments)) === original.meaning) continue;
    const known = new Set(original.findings.map(idOf));
    result.planted++;
    if (findings.some((finding) => !known.has(idOf(finding)))) result.found++;
    else if (flags.misses) console.log(`    missed in ${original.name}: ${edit.change.replace(/\s+/g, ' ')}`);
  }
  return result;
}

for (const batch of flags.batch) {
  const total = { kinds: 0, planted: 0, found: 0 };
  for (const [kind, plant] of Object.entries(BATCHES[batch])) {
    const { planted, found } = await tryKind(kind, plant);
    console.log(`${`${found}/${planted}`.padStart(9)}  ${kind}`);
    total.kinds += Math.sign(planted);
    total.planted += planted;
    total.found += found;
  }
  console.log(`${batch} batch: ${total.kinds} kinds, ${share(total.found, total.planted)} found`);
}
