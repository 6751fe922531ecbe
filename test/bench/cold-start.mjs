import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { NAMES } from './cold/job.mjs';
import { folderWith, median, ms, node, race, times } from './measure.mjs';

const RUNS = 41;
const path = (name) => fileURLToPath(new URL(name, import.meta.url));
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
    'config/default.json': JSON.stringify(base),
    'config/staging.json': JSON.stringify(over),
    'app.config.json': JSON.stringify({ ...base, $staging: over }),
    'log-db.ini':
      '[production]\nresources.log.path = run.log\nresources.db.adapter = sqlite\nresources.db.params.dbname = ":memory:"\n',
  };
}

async function contenders(options) {
  const peaks = {};
  const job = (name) => () => {
    const [verdict, kilobytes] = node([path(`cold/${name}.mjs`)], options).split(' ');
    if (verdict !== 'ok') throw new Error(`${name} did not do the job`);
    peaks[name] = [...(peaks[name] ?? []), kilobytes / 1024];
  };
  const took = await race(
    Object.fromEntries(['empty', 'bootwright', ...Object.keys(PEERS)].map((name) => [name, job(name)])),
    RUNS,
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
      target: '≤ 0.5×',
      holds: ratio <= 0.5,
    },
    {
      measure: 'cold start, peak memory',
      result: `+${memory('bootwright').toFixed(1)} MB`,
      target: '≤ 10 MB',
      holds: memory('bootwright') <= 10,
    },
  ];
}

async function logAndDb(options) {
  const { ours, byHand } = await race(
    {
      ours: () => node([path('cold/log-db-bootwright.mjs')], options),
      byHand: () => node([path('cold/log-db-by-hand.mjs')], options),
    },
    RUNS,
  );
  return {
    measure: 'log and SQLite, beside a script by hand',
    result: `${ms(ours)} / ${ms(byHand)}: ${times(ours / byHand)}`,
    target: '≤ 1.1×',
    holds: ours / byHand <= 1.1,
  };
}

async function validate() {
  const cwd = path('../../examples/guestbook');
  const own = readdirSync(cwd, { recursive: true }).filter((name) =>
    /^application.(?:Bootstrap|resources.\w+|views.helpers.\w+)\.\w+$/.test(name),
  );
  const importing = `const { importFile } = await import('../../dist/index.js'); const began = performance.now();
    for (const file of ${JSON.stringify(own)}) await importFile(process.cwd() + '/' + file); console.log(performance.now() - began);`;
  const { empty, ours, plugins } = await race(
    {
      empty: () => node([path('cold/empty.mjs')]),
      ours: () => node([path('../../dist/cli.js'), 'validate'], { cwd }),
      plugins: () => ({ ms: Number(node(['--input-type=module', '--eval', importing], { cwd })) }),
    },
    RUNS,
  );
  const ratio = (ours - plugins) / empty;
  return {
    measure: '`validate` on the guestbook',
    result: `${ms(ours)}, of it ${ms(plugins)} for its own code; the rest is ${times(ratio)} empty Node`,
    target: '≤ 2×',
    holds: ratio <= 2,
  };
}

async function scripts() {
  const script = 'export default () => {};';
  const cwd = folderWith({ 'application.ini': '', 'job.mjs': script, 'job.ts': script });
  const run = (file) => () => node([path('../../dist/cli.js'), 'run', file], { cwd });
  const { empty, js, ts } = await race(
    { empty: () => node([path('cold/empty.mjs')]), js: run('job.mjs'), ts: run('job.ts') },
    15,
  );
  return {
    measure: '`run` of an empty script, JavaScript / TypeScript',
    result: `+${ms(js - empty)} / +${ms(ts - empty)}`,
  };
}

export default async function () {
  const options = { cwd: folderWith(configFiles()), env: { ...process.env, NODE_ENV: 'staging' } };
  return [...(await contenders(options)), await logAndDb(options), await validate(), await scripts()];
}
