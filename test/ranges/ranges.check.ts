// Installs the packed package beside both ends of each range in package.json, and uses every peer on real servers.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT } from '../project.js';
import { unique, urlOf } from '../servers.js';
import { selfSigned, tlsFrontOf } from '../tls-front.js';
import { startTlsServers } from '../tls-servers.js';

const { dependencies, optionalDependencies, peerDependencies, engines } = JSON.parse(
  readFileSync(join(ROOT, 'package.json'), 'utf8'),
);
const OLDEST_NODE = `${engines.node.slice(2)}.0`;

/** The lowest version of the first or the last of a range's alternatives. */
const floorOf = (range: string, at: 0 | -1) =>
  `${range
    .split('||')
    .at(at)
    .replace(/[^\d.]/g, '')}.0.0`
    .split('.')
    .slice(0, 3)
    .join('.');
const versions = (ranges: object, pick: (range: string) => string) =>
  Object.entries(ranges).map(([name, range]) => `${name}@${pick(range)}`);

const PACKAGES = {
  lowest: versions({ ...dependencies, ...optionalDependencies, ...peerDependencies }, (range) => floorOf(range, 0)),
  'lowest of the last major': versions(peerDependencies, (range) => floorOf(range, -1)),
  // npm takes the newest that says it runs on that Node.
  newest: versions(peerDependencies, String),
};

const scratch = mkdtempSync(join(tmpdir(), 'bootwright-ranges-'));
const exec = promisify(execFile);
const INSTALL = ['install', '--silent', '--ignore-scripts', '--no-audit', '--no-fund'];
const nodeFolder = (release: string) => join(scratch, `node-${release}`);
const NODE_PACKAGE = `node-${process.platform}-${process.arch}`;
const servers: Record<string, Awaited<ReturnType<typeof startTlsServers>>> = {};
let tarball: string;

async function pack() {
  const packed = await exec('npm', ['pack', '--silent', '--ignore-scripts', '--pack-destination', scratch], {
    cwd: ROOT,
  });
  return join(scratch, packed.stdout.trim().split('\n').at(-1));
}

beforeAll(async () => {
  tarball = process.env.TEST_TARBALL ?? (await pack());
  for (const release of [OLDEST_NODE, 'latest'])
    await exec('npm', [...INSTALL, '--no-save', '--prefix', nodeFolder(release), `${NODE_PACKAGE}@${release}`]);
  for (const engine of ['postgres', 'mysql'] as const) servers[engine] = await startTlsServers(engine);
}, 600_000);

afterAll(async () => {
  await Promise.all(Object.values(servers).map(({ stop }) => stop()));
  rmSync(scratch, { recursive: true, force: true });
});

/** The user `secure` can log in only with TLS. */
function databasesOn(engine: string) {
  const { tls, file } = servers[engine];
  const at = (host: string, ca: string, more = '') => ({
    url: `${engine}://secure@${host}:${tls.port}/${engine}?sslmode=verify-full&sslrootcert=${file(ca)}${more}`,
  });
  return {
    [engine]: { ...at('127.0.0.1', 'ca.pem'), default: engine === 'postgres' },
    [`${engine}Stranger`]: at('127.0.0.1', 'stranger.pem'),
    [`${engine}Misnamed`]: at('127.0.0.2', 'ca.pem'),
    [`${engine}Revoked`]: at('127.0.0.1', 'ca.pem', `&sslcrl=${file('revoked.crl')}`),
  };
}

async function configFor(redis: URL) {
  const { key, cert } = selfSigned();
  const secured = new URL(redis.href.replace(/^redis:/, 'rediss:'));
  secured.host = `127.0.0.1:${await tlsFrontOf(redis, { key, cert })}`;
  const shared = { prefix: unique(), backend: { name: 'Redis', options: { url: secured.href, tls: { ca: cert } } } };
  const multidb = { sqlite: { url: 'sqlite:a.db' }, ...databasesOn('postgres'), ...databasesOn('mysql') };
  return JSON.stringify({ production: { resources: { multidb, cachemanager: { shared } } } });
}

const USED = { streamed: [1, 2, 4, 5], rows: [{ count: 4 }] };
const failure = (reason: RegExp) => expect.stringMatching(new RegExp(`^failed: .*(?:${reason.source})`, 's'));

const COMMANDS = [
  'validate --strict',
  'run scripts/hello.ts',
  'bootstrap',
  'doctor',
  'config',
  'explain resources.db',
  'diff production development',
  'graph',
  'schema',
  'types',
];

test.for([
  ['lowest', OLDEST_NODE],
  ['lowest', 'latest'],
  ['lowest of the last major', 'latest'],
  ['newest', OLDEST_NODE],
  ['newest', 'latest'],
])('the %s versions on Node %s', async ([end, release], context) => {
  const root = mkdtempSync(join(scratch, 'project-'));
  const { NODE_ENV: _, ...inherited } = process.env;
  const env = {
    ...inherited,
    PATH: join(nodeFolder(release), 'node_modules', NODE_PACKAGE, 'bin') + delimiter + process.env.PATH,
  };
  const run = (command: string, args: string[], cwd = root) => exec(command, args, { cwd, env, timeout: 300_000 });
  const bootwright = (line: string, cwd = root) =>
    run(join(root, 'node_modules/.bin/bootwright'), line.split(' '), cwd);
  writeFileSync(join(root, 'package.json'), '{ "type": "module" }');
  await run('npm', [...INSTALL, tarball, ...PACKAGES[end]]);
  const versionOf = (name: string) =>
    JSON.parse(readFileSync(join(root, 'node_modules', name, 'package.json'), 'utf8')).version;
  const peers = Object.keys(peerDependencies).map((name) => `${name} ${versionOf(name)}`);
  console.log(`Node ${(await run('node', ['-v'])).stdout.trim()}: ${peers.join(', ')}`);

  writeFileSync(join(root, 'peers.json'), await configFor(urlOf('redis', context)));
  cpSync(join(ROOT, 'test/ranges/job.ts'), join(root, 'job.ts'));
  const { stdout, stderr } = await bootwright('run job.ts -c peers.json --lock job');
  expect(stderr).toBe('');
  const isOldMysql = end !== 'newest';
  expect(JSON.parse(stdout)).toEqual({
    sqlite: USED,
    postgres: USED,
    mysql: USED,
    postgresStranger: failure(/certificate/),
    mysqlStranger: failure(/certificate/),
    postgresMisnamed: failure(/127\.0\.0\.2 is not in the cert/),
    mysqlMisnamed: failure(/127\.0\.0\.2 is not in the cert/),
    postgresRevoked: failure(/certificate revoked/),
    mysqlRevoked: failure(isOldMysql ? /needs mysql2 3\.25\.0/ : /certificate revoked/),
    commitAfterError: failure(/aborted/),
    bytes: [{ hex: 'FF' }],
    quote: isOldMysql ? expect.stringContaining('3.25.0') : "it's",
    cache: [true, { n: 1 }, null, false],
  });

  const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node job.ts';
  await run('node', [join(root, 'node_modules/typescript/bin/tsc'), ...flags.split(' ')]);

  const made = join(root, 'made');
  mkdirSync(made);
  // Its stdout is the list of the files, so its advice goes here.
  expect((await bootwright('init', made)).stderr).toMatch(/^\nNext: .*\n$/);
  for (const line of COMMANDS) expect((await bootwright(line, made)).stderr, line).toBe('');
});
