import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { stringify } from 'yaml';
import { NAMES } from './cold/job.mjs';
import { folderWith, lowerQuartile, median, ms, node, race, times } from './measure.mjs';

const RUNS = 41;
const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const CLI = path('../../dist/cli.js');
// Reading further certificates costs every process more than some of the contenders do.
const { NODE_EXTRA_CA_CERTS: _certificates, NODE_ENV: _node, APPLICATION_ENV: _application, ...ENV } = process.env;
const raceProcesses = (jobs) => race(jobs, RUNS, 2, lowerQuartile);
const PEERS = {
  'config-systemic': 'node-config with systemic',
  'convict-avvio': 'convict with avvio',
  'config-awilix': 'node-config with awilix',
  'c12-zod-awilix': 'c12 with zod and awilix',
  nest: 'Nest',
};

function configFiles() {
  const base = Object.fromEntries(
    NAMES.map((name, n) => [
      name,
      { host: 'production', port: 8000 + n, user: name, retries: 3, timeout: 500, debug: false },
    ]),
  );
  const over = Object.fromEntries(NAMES.map((name) => [name, { host: 'staging', debug: true }]));
  const lines = (tree) =>
    Object.entries(tree)
      .flatMap(([name, options]) =>
        Object.entries(options).map(([key, value]) => `resources.${name}.${key} = ${JSON.stringify(value)}\n`),
      )
      .join('');
  return {
    'application.ini': `[production]\n${lines(base)}\n[staging : production]\n${lines(over)}`,
    'application.yaml': stringify({
      production: { resources: base },
      staging: { _extends: 'production', resources: over },
    }),
    'config/default.json': JSON.stringify(base),
    'config/staging.json': JSON.stringify(over),
    'app.config.json': JSON.stringify({ ...base, $staging: over }),
  };
}

async function contenders(options) {
  const peaks = {};
  const start = (name) => () => {
    const [verdict, kilobytes] = node([path(`cold/${name}.mjs`)], options).split(' ');
    if (verdict !== 'ok') throw new Error(`${name} did not do the job`);
    peaks[name] = [...(peaks[name] ?? []), kilobytes / 1024];
  };
  const took = await raceProcesses(
    Object.fromEntries(['empty', 'bootwright', ...Object.keys(PEERS)].map((name) => [name, start(name)])),
  );
  const above = (name) => took[name] - took.empty;
  const memory = (name) => median(peaks[name]) - median(peaks.empty);
  const ratio = above('bootwright') / Math.min(...Object.keys(PEERS).map(above));
  return [
    { measure: 'empty Node', result: ms(took.empty) },
    ...Object.entries(PEERS).map(([name, label]) => ({
      measure: `cold start, ${label}`,
      result: `+${ms(above(name))}, +${memory(name).toFixed(1)} MB`,
    })),
    {
      measure: 'cold start, Bootwright',
      result: `+${ms(above('bootwright'))}: ${times(ratio)} the fastest peer`,
      target: '≤ 0.7×',
      holds: ratio <= 0.7,
    },
    {
      measure: 'cold start, peak memory',
      result: `+${memory('bootwright').toFixed(1)} MB`,
      target: '≤ 10 MB',
      holds: memory('bootwright') <= 10,
    },
  ];
}

/** A whole process that starts from YAML with zod schemas, beside one that reads and checks that file by hand. */
async function fromYaml(options) {
  const version = node(['--print', 'process.versions.node'], options).trim();
  const start = (name) => () => {
    if (!node([path(`cold/${name}.mjs`)], options).startsWith('ok')) throw new Error(`${name} did not do the job`);
  };
  const { ours, byHand } = await raceProcesses({ ours: start('bootwright-zod'), byHand: start('yaml-zod') });
  const target = version.startsWith('20.') ? 1 : 1.05;
  return {
    measure: `Node ${version}: a start from YAML with zod, beside \`yaml\` and \`zod\` by hand`,
    result: `${ms(ours)} / ${ms(byHand)}: ${times(ours / byHand)}`,
    target: `≤ ${target}×`,
    holds: ours / byHand <= target,
  };
}

/** The job that `init` writes, beside the same by hand: as TypeScript if that Node runs it, and else as JavaScript. */
async function job(execPath) {
  const [version, stripsTypes] = JSON.parse(
    node(['--print', 'JSON.stringify([process.versions.node, process.features.typescript])'], { execPath }),
  );
  const source = readFileSync(path('cold/hello-by-hand.ts'), 'utf8');
  const peer = stripsTypes ? 'by-hand.ts' : 'by-hand.mjs';
  const cwd = folderWith({
    'package.json': '{ "type": "module" }',
    [peer]: stripsTypes ? source : transformSync(source, { loader: 'ts' }).code,
  });
  mkdirSync(join(cwd, 'node_modules'));
  const links = {
    bootwright: '../..',
    kysely: '../../node_modules/kysely',
    pino: '../../node_modules/pino',
    libsql: 'node_modules/libsql',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(path(target), join(cwd, 'node_modules', name));
  const options = { cwd, env: ENV, execPath };
  node([CLI, 'init'], options);
  const greets = (args) => () => {
    if (!node(args, options).startsWith('Hello from production')) throw new Error(`${args} did not do the job`);
  };
  const { ours, byHand } = await raceProcesses({
    ours: greets([CLI, 'run', 'scripts/hello.ts']),
    byHand: greets([peer]),
  });
  const target = stripsTypes ? 1 : 1.35;
  return {
    measure: `Node ${version}: \`run job.ts\`, beside \`node ${peer}\``,
    result: `${ms(ours)} / ${ms(byHand)}: ${times(ours / byHand)}`,
    target: `≤ ${target}×`,
    holds: ours / byHand <= target,
  };
}

export default async function () {
  const options = { cwd: folderWith(configFiles()), env: { ...ENV, NODE_ENV: 'staging' } };
  const rows = await contenders(options);
  // BENCH_NODES may list the binaries of other releases of Node, as PATH lists folders.
  const others = (process.env.BENCH_NODES ?? '').split(delimiter).filter(Boolean);
  for (const execPath of [process.execPath, ...others])
    rows.push(await fromYaml({ ...options, execPath }), await job(execPath));
  return rows;
}
