import { readdirSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { withResources } from '../project.js';

vi.mock('node:fs/promises', { spy: true });

const each = (count: number, call: (key: string) => unknown) =>
  Promise.all(Array.from({ length: count }, (_, n) => call(`k${n}`)));

async function setUp(files = {}) {
  const { app } = withResources('cachemanager.a.backend.options.cache_dir = "../cache"', files);
  const cache = await app().resource('cachemanager.a');
  vi.mocked(readdir).mockClear();
  return { cache, listings: () => vi.mocked(readdir).mock.calls.length };
}

test('writes that are made at once share the listings of the folder', async () => {
  const { cache, listings } = await setUp();
  await each(500, (key) => cache.set(key, 1));
  expect(listings()).toBeGreaterThan(0);
  expect(listings()).toBeLessThan(20);
});

test("a small cache does not list another's many files for each write", async () => {
  const { cache, listings } = await setUp(
    Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`cache/${n}`, ''])),
  );
  for (let n = 0; n < 50; n++) await cache.set('k', n);
  expect(listings()).toBe(1);
});

test('the sweep of expired entries spares those that are being replaced', async () => {
  const { cache } = await setUp();
  await each(300, (key) => cache.set(key, 'old', 300));
  await sleep(350);
  await each(300, (key) => cache.set(key, 'new'));
  expect(await each(300, (key) => cache.get(key))).toEqual(Array(300).fill('new'));
});

test.runIf(process.platform === 'linux')('few files are open at once', async () => {
  const { cache } = await setUp();
  const count = () => readdirSync('/proc/self/fd').length;
  const before = count();
  let most = before;
  const sampler = setInterval(() => (most = Math.max(most, count())), 1);
  await each(300, (key) => cache.set(key, 1));
  await each(300, (key) => cache.get(key));
  clearInterval(sampler);
  expect(most - before).toBeLessThan(30);
});
