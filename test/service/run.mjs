// Installs the packed package into a copy of examples/service, builds that, and changes and stops it under load.
// It needs the registry and a built dist.
import assert from 'node:assert/strict';
import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PATIENCE_MS = 60_000;
const scratch = mkdtempSync(join(tmpdir(), 'bootwright-service-'));
const folder = join(scratch, 'service');
const { NODE_ENV, APPLICATION_ENV, DATABASE_URL, HOST, ...env } = process.env;
const children = [];

const sh = (command) => execSync(command, { cwd: folder, env, stdio: ['ignore', 2, 2] });
const remove = (...names) => {
  for (const name of names) rmSync(join(folder, name), { recursive: true, force: true });
};

/** From another working folder than the service's. */
function start(args, more = {}) {
  const child = spawn(process.execPath, args, { cwd: tmpdir(), env: { ...env, ...more } });
  const started = { child, output: '' };
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (started.output += text));
  void once(child, 'close').then(([code, signal]) => (started.end = { code, signal, at: Date.now() }));
  children.push(child);
  return started;
}

async function exercise(name, home, args) {
  const config = join(home, 'config/application.yaml');
  const good = readFileSync(join(ROOT, 'examples/service/config/application.yaml'), 'utf8');
  const setLevel = (level) => writeFileSync(config, good.replace('level: info', `level: ${level}`));
  setLevel('info');
  rmSync(join(home, 'data'), { recursive: true, force: true });
  const service = start(args, { PORT: '0' });
  async function until(what, isDone) {
    for (const limit = Date.now() + PATIENCE_MS; ; await sleep(20)) {
      const hadEnded = service.end !== undefined;
      const result = await isDone();
      if (result) return result;
      assert(!hadEnded && Date.now() < limit, `${name}: waited in vain for ${what}\n${service.output.slice(-3000)}`);
    }
  }
  const logs = (text) => {
    const from = service.output.length;
    return until(text, () => service.output.includes(text, from));
  };
  const [, port] = await until('the port', () => /listening at http:\/\/127\.0\.0\.1:(\d+)/.exec(service.output));
  const probe = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).status;
  await until('readiness', async () => (await probe('/readyz')) === 200);

  const client = start([join(ROOT, 'test/service/client.mjs'), port]);
  await logs('orders are confirmed');
  assert(!service.output.includes('took an order'));
  setLevel('debug');
  await logs('took an order');
  setLevel('loud');
  await logs('there is no level "loud"');
  await logs('took an order');
  assert.deepEqual([await probe('/livez'), await probe('/readyz')], [200, 200]);
  const stoppedAt = Date.now();
  service.child.kill('SIGTERM');
  const { at, ...end } = await until('the exit', () => service.end);
  while (!client.end) await sleep(20);

  assert.deepEqual([end, client.end.code], [{ code: 0, signal: null }, 0]);
  assert.equal(service.output.match(/listening at/g).length, 1, 'the server was restarted');
  const outcomes = client.output.trim().split('\n').map(JSON.parse);
  const served = outcomes.filter(({ status }) => status === 201);
  const lastAt = served.reduce((last, outcome) => Math.max(last, outcome.at), 0);
  assert(served.some(({ isSlow }) => isSlow));
  // When a port closes, the system resets the new connections that the process has not accepted yet.
  const wasNeverAccepted = (outcome) =>
    outcome.at >= stoppedAt && !outcome.isReused && /^(?:ECONNREFUSED|ECONNRESET|EPIPE)$/.test(outcome.error);
  assert.deepEqual(
    outcomes.filter((outcome) => outcome.status !== 201 && !wasNeverAccepted(outcome)),
    [],
  );
  assert.equal(service.output.match(/incoming request/g).length, served.length, 'a request was begun and not answered');
  const stored = execSync(`node "${join(folder, 'stored.mjs')}"`, {
    cwd: home,
    env,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  assert.deepEqual(JSON.parse(stored).sort(), served.map(({ item }) => item).sort());
  assert(at - lastAt < 1000, `${name}: it exited ${at - lastAt} ms after its last answer`);
  console.log(`${name}: ${served.length} requests served and stored; exit 0, ${at - lastAt} ms after the last`);
}

try {
  const isOwn = (path) => !/^(?:node_modules|dist|bundle|data|\.env)$/.test(basename(path));
  cpSync(join(ROOT, 'examples/service'), folder, { recursive: true, filter: isOwn });
  const packed = execSync(`npm pack --silent --ignore-scripts --pack-destination "${folder}"`, { cwd: ROOT });
  sh(`npm pkg set dependencies.bootwright=file:${String(packed).trim().split('\n').at(-1)}`);
  sh('npm install --no-audit --no-fund --loglevel=error');
  for (const script of ['check', 'test', 'build', 'bundle']) sh(`npm run --silent ${script}`);
  sh('npx bootwright init --service small && npx bootwright validate --strict -c small/bootwright.config.ts');
  writeFileSync(
    join(folder, 'stored.mjs'),
    `import { createApplication } from 'bootwright';
    const app = createApplication('production', { resources: { db: { url: 'sqlite:data/orders.sqlite' } } });
    const rows = await (await app.resource('db')).selectFrom('orders').select('item').execute();
    console.log(JSON.stringify(rows.map(({ item }) => item)));
    await app.shutdown();`,
  );

  const cli = join(folder, 'node_modules/bootwright/dist/cli.js');
  await exercise('bootwright start', folder, [cli, 'start', '--watch', '-c', join(folder, 'bootwright.config.ts')]);
  remove('src', 'bootwright.config.ts');
  await exercise("tsc's output", folder, [join(folder, 'dist/main.js')]);

  const release = join(scratch, 'release');
  for (const name of ['bundle', 'config']) cpSync(join(folder, name), join(release, name), { recursive: true });
  mkdirSync(join(release, 'node_modules'));
  symlinkSync(join(folder, 'node_modules/@photostructure'), join(release, 'node_modules/@photostructure'));
  await exercise('the bundle', release, [join(release, 'bundle/main.mjs')]);
} finally {
  for (const child of children) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
}
