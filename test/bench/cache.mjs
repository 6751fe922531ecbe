// Calls that are all made at once, at one and at ten times the size. Each run has a process of its own, for its peak of
// memory. Redis and Memcached take part if TEST_REDIS_URL and TEST_MEMCACHED_URL are set.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { createApplication } from '../../dist/index.js';
import { folderWith, lowerQuartile, median, ms, node, times } from './measure.mjs';

/** With fewer calls, a backend that is faster than files is done before the first garbage collection. */
const sizeFor = (backend) => (backend === 'File' ? 500 : 2000);
const ROUNDS = 3;
const LIFETIME_MS = 60_000;

const all = (size, call) => Promise.all(Array.from({ length: size }, (_, n) => call(n)));
const fill = (cache, size, ttlMs) => all(size, (n) => cache.set(`k${n}`, n, ttlMs));

const JOBS = {
  writes: { run: fill },
  'writes over expired entries': { prepare: (cache, size) => fill(cache, size, 1).then(() => sleep(5)), run: fill },
  reads: { prepare: fill, run: (cache, size) => all(size, (n) => cache.get(`k${n}`)) },
  removals: { prepare: fill, run: (cache, size) => all(size, (n) => cache.delete(`k${n}`)) },
  'entries cleared': { prepare: fill, run: (cache) => cache.clear() },
  'calls on one key': { run: (cache, size) => all(size, (n) => (n % 2 ? cache.get('k') : cache.set('k', n))) },
};

const URLS = { Redis: process.env.TEST_REDIS_URL, Memcached: process.env.TEST_MEMCACHED_URL };

export async function measure(name, job, size) {
  const options = name === 'File' ? { cache_dir: folderWith({}) } : { url: URLS[name] };
  const a = { prefix: randomUUID(), lifetime: LIFETIME_MS / 1000, backend: { name, options } };
  const app = createApplication('production', { resources: { cachemanager: { a } } });
  const cache = await app.resource('cachemanager.a');
  cache.throwOnErrors = true;
  await JOBS[job].prepare?.(cache, size);
  const began = performance.now();
  await JOBS[job].run(cache, size);
  const result = { took: performance.now() - began, megabytes: process.resourceUsage().maxRSS / 1024 };
  await cache.clear();
  await app.shutdown();
  return result;
}

function typical(...args) {
  const code = `const { measure } = await import('${import.meta.url}');
    console.log(JSON.stringify(await measure(...${JSON.stringify(args)})));`;
  const runs = Array.from({ length: ROUNDS }, () => JSON.parse(node(['--input-type=module', '--eval', code])));
  return {
    took: lowerQuartile(runs.map(({ took }) => took)),
    megabytes: median(runs.map(({ megabytes }) => megabytes)),
  };
}

function rowOf(backend, job) {
  const size = sizeFor(backend);
  const [small, large] = [size, size * 10].map((count) => typical(backend, job, count));
  const growth = { time: large.took / small.took, memory: large.megabytes / small.megabytes };
  const memory = `${small.megabytes.toFixed(0)} / ${large.megabytes.toFixed(0)} MB at the peak: ${times(growth.memory)}`;
  return {
    measure: `${backend} cache: ${size} / ${size * 10} ${job} at once`,
    result: `${ms(small.took)} / ${ms(large.took)}: ${times(growth.time)}; ${memory}`,
    target: '≤ 20× the time, ≤ 10× the memory',
    holds: growth.time <= 20 && growth.memory <= 10,
  };
}

export default function () {
  const others = ['Memory', ...Object.keys(URLS).filter((name) => URLS[name])];
  return [
    ...Object.keys(JOBS).map((job) => rowOf('File', job)),
    ...others.flatMap((backend) => ['writes', 'calls on one key'].map((job) => rowOf(backend, job))),
  ];
}
