import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'ini';
import { stringify } from 'yaml';
import { loadConfig, validateConfig } from '../../dist/index.js';
import { folderWith, ms, node, race, times } from './measure.mjs';

// Each folder is removed by a listener of its own.
process.setMaxListeners(0);

const range = (length, make) => Array.from({ length }, (_, n) => make(n));
const valueAt = (n) => (n % 2 ? n : `value ${n}`);
const lines = (keys) =>
  range(
    keys,
    (n) => `group${Math.floor(n / 100)}.part${Math.floor(n / 10) % 10}.key${n % 10} = ${JSON.stringify(valueAt(n))}\n`,
  ).join('');
const tree = (keys) => ({
  production: Object.fromEntries(
    range(keys / 10, (g) => [`group${g}`, Object.fromEntries(range(10, (n) => [`key${n}`, valueAt(g + n)]))]),
  ),
});
const xml = (map) =>
  Object.entries(map)
    .map(([key, value]) => `<${key}>${typeof value === 'object' ? xml(value) : value}</${key}>\n`)
    .join('');
const WRITERS = {
  ini: (keys) => `[production]\n${lines(keys)}`,
  yaml: (keys) => stringify(tree(keys)),
  json: (keys) => JSON.stringify(tree(keys), null, 2),
  xml: (keys) => `<config>${xml(tree(keys))}</config>`,
};

/** Time and peak memory of one load, in a fresh process and above a load of nothing. */
function loadAlone(file) {
  const code = `const { loadConfig } = await import('../../dist/index.js'); const began = performance.now();
    const refused = await loadConfig('production', process.argv[1]).then(() => false, (error) => error.diagnostics[0].code);
    console.log(JSON.stringify({ refused, ms: performance.now() - began, mb: process.resourceUsage().maxRSS / 1024 }));`;
  return JSON.parse(node(['--input-type=module', '--eval', code, file]));
}

async function besideIni() {
  const file = join(folderWith({ 'a.ini': WRITERS.ini(10_000) }), 'a.ini');
  const { ours, theirs } = await race(
    {
      ours: async () => (await loadConfig('production', file)).originOf('group99.part9.key9'),
      theirs: () => parse(readFileSync(file, 'utf8')),
    },
    61,
    10,
  );
  return {
    measure: '`loadConfig` on 10 000 keys, beside `ini.parse`',
    result: `${ms(ours)} / ${ms(theirs)}: ${times(ours / theirs)}`,
    target: '≤ 1.5×',
    holds: ours / theirs <= 1.5,
  };
}

function growth(format) {
  const root = folderWith(
    Object.fromEntries([10, 10_000, 100_000].map((keys) => [`${keys}.${format}`, WRITERS[format](keys)])),
  );
  const [base, small, large] = [10, 10_000, 100_000].map(
    (keys) => range(5, () => loadAlone(join(root, `${keys}.${format}`))).sort((a, b) => a.ms - b.ms)[2],
  );
  const result = `${ms(small.ms)} → ${ms(large.ms)}, +${(small.mb - base.mb).toFixed(0)} MB → +${(large.mb - base.mb).toFixed(0)} MB`;
  return {
    measure: `first load of ${format}, 10 000 → 100 000 keys`,
    result,
    target: 'time ≤ 15×',
    holds: large.ms / small.ms <= 15,
  };
}

async function environments() {
  const text = (count) => WRITERS.ini(1000) + range(count - 1, (n) => `[e${n} : production]\n${lines(100)}`).join('');
  const root = folderWith({ '10.ini': text(10), '100.ini': text(100) });
  const { few, many } = await race(
    { few: () => validateConfig(join(root, '10.ini')), many: () => validateConfig(join(root, '100.ini')) },
    15,
    3,
  );
  return {
    measure: '`validateConfig`, 10 → 100 environments',
    result: `${ms(few)} → ${ms(many)}`,
    target: '≤ 15×',
    holds: many / few <= 15,
  };
}

function refusals() {
  const big = 16_000_000;
  const files = {
    'large.ini': 'a = 1\n'.repeat(5_000_000),
    'deep.ini': `${'a.'.repeat(big / 2 - 10)}a = 1`,
    'deep.json': '['.repeat(big),
    'deep.yaml': `a: ${'['.repeat(big)}`,
    'deep.xml': '<a>'.repeat(big / 3),
    'aliases.yaml': `k0: &k0 x\n${range(30, (n) => `k${n + 1}: &k${n + 1} [${Array(9).fill(`*k${n}`)}]\n`).join('')}`,
    'entities.xml': '<!DOCTYPE c [<!ENTITY e "x">]><c>&e;</c>',
    'includes.ini': 'config = 0.ini\n',
  };
  const root = folderWith({
    ...files,
    ...Object.fromEntries(range(1001, (n) => [`${n}.ini`, `config = ${n + 1}.ini\n`])),
  });
  const results = Object.keys(files).map((name) => loadAlone(join(root, name)));
  const [slowest, largest] = ['ms', 'mb'].map((key) => Math.max(...results.map((result) => result[key])));
  const holds = results.every(({ refused }) => refused === 'limit-exceeded') && slowest <= 1000 && largest <= 200;
  return {
    measure: `refusal of ${results.length} files past a limit, the worst`,
    result: `${ms(slowest)}, ${largest.toFixed(0)} MB`,
    target: '≤ 1 s, ≤ 200 MB',
    holds,
  };
}

const faulty = (count, entry) => Object.fromEntries(range(count, entry));
const dollars = (count) => ({ production: faulty(count, (n) => [`key${n}`, '$HOME/x']) });
/** Each gives the text of a file that has so many faults. */
const FAULTY = {
  'warnings in one line of JSON': ['json', (count) => JSON.stringify(dollars(count))],
  'warnings in YAML': ['yaml', (count) => stringify(dollars(count))],
  'warnings in INI': ['ini', (count) => `[production]\n${range(count, (n) => `key${n} = "a",\n`).join('')}`],
  'warnings in one line of XML': ['xml', (count) => `<config>${xml(dollars(count)).replaceAll('\n', '')}</config>`],
  'errors with a spelling hint': [
    'json',
    (count) => JSON.stringify({ production: faulty(count, (n) => [`key${n}`, `\${config:kye${n}}`]) }),
  ],
  'unknown resources': ['json', (count) => JSON.stringify({ resources: faulty(count, (n) => [`thing${n}`, true]) })],
};

async function manyFaults([what, [format, write]]) {
  const root = folderWith({ [`few.${format}`]: write(200), [`many.${format}`]: write(2000) });
  const check = (name, count) => async () => {
    const { diagnostics } = await validateConfig(join(root, `${name}.${format}`));
    if (diagnostics.length !== count) throw new Error(`${what}: ${diagnostics.length} in place of ${count}`);
  };
  const { few, many } = await race({ few: check('few', 200), many: check('many', 2000) }, 5);
  return {
    measure: `\`validateConfig\`, 200 → 2 000 ${what}`,
    result: `${ms(few)} → ${ms(many)}: ${times(many / few)}`,
    target: '≤ 15×',
    holds: many / few <= 15,
  };
}

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const PRINT_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error(`peak ${process.resourceUsage().maxRSS}`))';

/** The time and peak memory of a whole process that must refuse its config. */
function refuseAlone(args, cwd) {
  const began = performance.now();
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', PRINT_PEAK, ...args], { cwd, encoding: 'utf8' });
  const mb = Number(/peak (\d+)/.exec(stderr)?.[1]) / 1024;
  return { isRefused: `${stdout}${stderr}`.includes('limit-exceeded'), ms: performance.now() - began, mb };
}

function multiplying() {
  const doubling = (count, first, line) => first + range(count, (n) => line(n + 1, n)).join('');
  const twice = (n) => ({ a: `\${config:m${n}}`, b: `\${config:m${n}}` });
  const maps = { resources: {}, m0: { a: 'x' }, ...faulty(30, (n) => [`m${n + 1}`, twice(n)]) };
  const variables = (count) => doubling(count, 'A0=x\n', (n, m) => `A${n}=\${A${m}},\${A${m}}\n`);
  const inputs = [
    { 'a.yaml': stringify(maps) },
    { 'a.json': JSON.stringify({ ...maps, m0: {} }) },
    { 'a.ini': doubling(30, 'm0 = x\n', (n, m) => `m${n}[] = \${UNSET:-\${config:m${m}}}\n`.repeat(2)) },
    {
      'a.ini': `${range(1000, (n) => `m.k${n} = x\n`).join('')}${range(1000, (n) => `c${n} = \${config:m}\n`).join('')}`,
    },
    { 'a.yaml': doubling(16, `m0: &m0 ${'x'.repeat(10_000)}\n`, (n, m) => `m${n}: &m${n} [*m${m}, *m${m}]\n`) },
    { 'a.ini': 'a = ${A40}\n', '.env': variables(40) },
    { 'a.ini': 'a = ${list:A21}\n', '.env': variables(21) },
  ];
  const index = new URL('../../dist/index.js', import.meta.url);
  const library = (call, file) => {
    const code = `import * as b from '${index}'; const args = ['production', '${file}', { dotenv: '.env' }]; await ${call};`;
    return ['--input-type=module', '--eval', code];
  };
  const results = inputs.flatMap((files) => {
    const [file] = Object.keys(files);
    const root = folderWith({ '.env': '', ...files });
    const calls = ['b.loadConfig(...args)', 'b.createApplication(...args).load()'].map((call) => library(call, file));
    const commands = ['validate', 'config'].map((name) => [CLI, name, '-c', file, '--dotenv', '.env']);
    return [...calls, ...commands].map((args) => refuseAlone(args, root));
  });
  const [slowest, largest] = ['ms', 'mb'].map((key) => Math.max(...results.map((result) => result[key])));
  return {
    measure: `refusal of ${inputs.length} inputs that multiply, by \`loadConfig\`, \`load\`, \`validate\` and \`config\`: the worst process`,
    result: `${ms(slowest)}, ${largest.toFixed(0)} MB`,
    target: '≤ 1 s, ≤ 200 MB',
    holds: results.every(({ isRefused }) => isRefused) && slowest <= 1000 && largest <= 200,
  };
}

export default async function () {
  const rows = [await besideIni(), ...Object.keys(WRITERS).map(growth), await environments()];
  for (const kind of Object.entries(FAULTY)) rows.push(await manyFaults(kind));
  return [...rows, refusals(), multiplying()];
}
