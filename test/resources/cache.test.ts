import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { faultsOf, rejection, withResources } from '../project.js';
import { freePort, relayTo, unique, urlOf } from '../servers.js';

function linesFor(backend: string, url?: URL, names = ['a', 'b']) {
  const prefix = unique();
  const options =
    {
      Redis: [`url = "${url}"`],
      Memcached: [`servers.one.host = "${url?.hostname}"`, `servers.one.port = ${url?.port}`],
      File: ['cache_dir = cache'],
    }[backend] ?? [];
  const own = [
    `backend.name = ${backend}`,
    ...options.map((line) => `backend.options.${line}`),
    'frontend.options.lifetime = 60',
    `frontend.options.cache_id_prefix = ${prefix}`,
  ];
  return names.flatMap((name) => own.map((line) => `cachemanager.${name}.${line}`)).join('\n');
}

function passTime(ms: number) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms });
  onTestFinished(() => void vi.useRealTimers());
}

describe.for(['Apc', 'File', 'Redis', 'Memcached'])('%s', (backend) => {
  async function setUp(context) {
    const url = /Redis|Memcached/.test(backend) ? urlOf(backend.toLowerCase(), context) : undefined;
    const app = withResources(linesFor(backend, url)).app();
    const manager = await app.resource('cachemanager');
    return { app, a: manager.getCache('a'), b: manager.getCache('B') };
  }

  test('any key holds its own value, and clear touches one cache', async (context) => {
    const { app, a, b } = await setUp(context);
    const keys = ['k', 'K', ' k', 'a:k', 'keyv:k', '../../k', 'x'.repeat(999), 'a b\r\n*', '__proto__', ''];
    for (const [n, key] of keys.entries()) await a.set(key, { n, bytes: Buffer.from([n]) });
    await b.set('k', ':text');
    expect(await a.get(keys)).toEqual(keys.map((_, n) => ({ n, bytes: Buffer.from([n]) })));
    expect([await a.delete('K'), await a.delete('K'), await a.has('K'), await a.has('k')]).toEqual([
      true,
      false,
      false,
      true,
    ]);
    await a.clear();
    expect([await a.get('k'), await b.get('k')]).toEqual([undefined, ':text']);
    expect((await app.health()).map(({ ok }) => ok)).toEqual([true, true, true]);
  });

  test('an entry lives for the lifetime, in seconds, or for its own', async (context) => {
    const { a } = await setUp(context);
    await Promise.all([a.set('usual', 1), a.set('long', 2, 40 * 86_400_000)]);
    passTime(50_000);
    expect(await a.get('usual')).toBe(1);
    passTime(11_000);
    expect([await a.get('usual'), await a.get('long')]).toEqual([undefined, 2]);
    await a.clear();
  });

  test('remember computes once for overlapping callers, keeps null, and forgets a failure', async (context) => {
    const { a } = await setUp(context);
    const compute = vi.fn(async () => null);
    expect(await Promise.all([1, 2, 3].map(() => a.remember('k', compute)))).toEqual([null, null, null]);
    await a.remember('k', compute);
    expect(compute).toHaveBeenCalledOnce();
    await expect(a.remember('f', () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    expect(await a.remember('f', () => 0)).toBe(0);
  });
});

describe.for(['Redis', 'Memcached'])('the server of %s', (backend) => {
  test('one that refuses is named with its line', async () => {
    const url = new URL(`redis://:s3cret-word@127.0.0.1:${await freePort()}`);
    const { message } = await rejection(
      withResources(linesFor(backend, url, ['a']))
        .app()
        .bootstrap(),
    );
    expect(message).toMatch(
      new RegExp(
        `cachemanager.a failed to start: it cannot connect to ${backend} at ${url.host}.*application.ini:3`,
        's',
      ),
    );
    expect(message).not.toContain('s3cret-word');
  });

  test('while it is away reads miss and remember computes; then it is used again', async (context) => {
    const relay = await relayTo(urlOf(backend.toLowerCase(), context));
    await relay.open();
    const app = withResources(linesFor(backend, relay.url, ['a'])).app();
    const cache = await app.resource('cachemanager.a');
    await cache.set('k', 'kept');
    relay.close();
    expect([await cache.get('k'), await cache.set('j', 1), await cache.remember('k', () => 'fresh')]).toEqual([
      undefined,
      false,
      'fresh',
    ]);
    expect((await app.health())[0].ok).toBe(false);
    await relay.open();
    await expect.poll(() => cache.get('k'), { timeout: 20_000 }).toBe('kept');
  });
});

describe('files', () => {
  async function setUp() {
    const { app, path } = withResources(linesFor('File', undefined, ['a']));
    const folder = path('application/cache');
    const files = () => readdirSync(folder).map((name) => join(folder, name));
    return { cache: await app().resource('cachemanager.a'), other: await app().resource('cachemanager.a'), files };
  }

  test('a damaged entry is a miss', async () => {
    const { cache, files } = await setUp();
    await cache.set('k', 'value 1234');
    const [file] = files();
    const sound = readFileSync(file, 'utf8');
    for (const text of [
      '',
      sound.slice(0, -3),
      sound.replace('value 1234', 'value 1235'),
      '\0'.repeat(99),
      '{"value":1}',
    ]) {
      writeFileSync(file, text);
      expect(await cache.get('k')).toBeUndefined();
    }
    expect(await cache.remember('k', () => 'again')).toBe('again');
  });

  test('a reader never sees half a write', async () => {
    const { cache, other, files } = await setUp();
    const values = ['a', 'b'].map((char) => char.repeat(600_000));
    await cache.set('k', values[0]);
    const work = Array.from({ length: 20 }, (_, n) => cache.set('k', values[n % 2]).then(() => other.get('k')));
    expect((await Promise.all(work)).filter((value) => !values.includes(value))).toEqual([]);
    expect(files()).toHaveLength(1);
  });

  test('writes sweep away what has expired', async () => {
    const { cache, files } = await setUp();
    for (let n = 0; n < 10; n++) await cache.set(`old${n}`, n);
    passTime(61_000);
    for (let n = 0; n < 30; n++) await cache.set('new', n);
    expect(files()).toHaveLength(1);
  });

  test('an entry of format 1 is read', async () => {
    const file = 'data/cache/cache-ca978112ca1bbdca-8254c329a92850f6d539dd376f4816ee2764517da5e0235514af433164480d7a';
    const text =
      'bootwright-cache 1 Infinity e618ba2d530d93d0f8f87236d94a8f2d50973c44327590007efba71e4695e57b\n{"value":"kept"}';
    const cache = await withResources('cachemanager.a.backend.name = File', { [file]: text })
      .app()
      .resource('cachemanager.a');
    expect(await cache.get('k')).toBe('kept');
  });
});

test('caching off stores nothing, lifetime false is for ever, and an unknown cache gets a hint', async () => {
  const lines =
    'cachemanager.off.frontend.options.caching = false\ncachemanager.pages.frontend.options.lifetime = false';
  const manager = await withResources(lines).app().resource('cachemanager');
  for (const name of manager.getNames()) await manager.getCache(name).set('k', 1);
  passTime(1e10);
  expect([await manager.getCache('off').get('k'), await manager.getCache('pages').get('k')]).toEqual([undefined, 1]);
  expect(() => manager.getCache('page')).toThrow('did you mean pages?');
});

test.each([
  ['cachemanager.a.backend.name = Xcache', /^2 error unsupported: .*there are Memory, File, Redis, Memcached/],
  ['cachemanager.a.frontend.options.lifetime = soon', /^2 error invalid-option/],
  ['cachemanager.a.frontend.name = Page', /^2 notice php-only/],
  ['cachemanager.a.prefix = "a*"', /^2 error invalid-option/],
])('%s', async (lines, fault) => expect(await faultsOf(lines)).toEqual([expect.stringMatching(fault)]));
