import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { faultsOf, INI, project, rejection, withResources } from '../project.js';
import { FAULTS, proxyTo } from '../proxy.js';
import { relayTo, unique, urlOf } from '../servers.js';

const sha256 = (text: string, encoding: 'hex' | 'base64url' = 'hex') =>
  createHash('sha256').update(text).digest(encoding);
const linesFor = (backend: string, url: URL, prefix = unique(), more = '') =>
  `prefix = ${prefix}\nbackend.name = ${backend}\nbackend.options.host = "${url.hostname}"\nbackend.options.port = ${url.port}\n${more}`.replace(
    /^(?=.)/gm,
    'cachemanager.a.',
  );

async function open(app) {
  const cache = await app.resource('cachemanager.a');
  const errors: string[] = [];
  cache.on('error', ({ message }) => errors.push(message));
  return { app, cache, errors };
}

/** One command in the server's text protocol, past the driver. */
async function ask(url: URL, command: string) {
  const socket = connect(Number(url.port), url.hostname).setEncoding('utf8');
  socket.write(`${command}\r\n`);
  const [reply] = await once(socket, 'data');
  socket.destroy();
  return reply;
}

describe.for(['Redis', 'Memcached'])('%s behind a proxy', (backend) => {
  async function setUp(context, limitMs = 10_000) {
    const proxy = await proxyTo(urlOf(backend.toLowerCase(), context));
    const lines = linesFor(backend, proxy.url, unique(), `backend.options.commandTimeout = ${limitMs}`);
    return { proxy, lines, ...(await open(withResources(lines).app())) };
  }

  test.for(FAULTS)('after a %s, idle or within a reply, the next call works', async (fault, context) => {
    const { proxy, cache, errors } = await setUp(context, fault === 'silence' ? 1000 : undefined);
    const large = 'x'.repeat(200_000);
    await Promise.all([cache.set('large', large), cache.set('small', 'small')]);
    proxy.fail(fault);
    expect([undefined, 'small']).toContain(await cache.get('small'));
    expect(await cache.get('small')).toBe('small');

    errors.length = 0;
    proxy.fail(fault, 100_000);
    expect(await cache.get(['large', 'small'])).toEqual([undefined, undefined]);
    expect(errors).toEqual(Array(2).fill(expect.stringContaining(`${backend} at ${proxy.url.host}`)));
    expect(await cache.get(['small', 'large'])).toEqual(['small', large]);
    expect(proxy.accepted()).toBe(3);
  });

  test('no reply goes to another call, wherever the cut falls', async (context) => {
    const { proxy, cache } = await setUp(context);
    const keys = Array.from({ length: 10 }, (_, n) => `key${n}`);
    await cache.setMany(keys.map((key) => ({ key, value: key })));
    for (let bytes = 0; bytes < 450; bytes += 23) {
      proxy.fail('cut', bytes);
      const values = await cache.get(keys);
      expect(values).toContain(undefined);
      expect(values.map((value, n) => value ?? keys[n])).toEqual(keys);
      expect(await cache.get(keys)).toEqual(keys);
    }
  });

  test('with the server down, every method tells of its failure', async (context) => {
    const { proxy, cache, errors } = await setUp(context);
    await cache.set('k', 1);
    proxy.close();
    for (const [method, args, result] of [
      ['get', ['k'], undefined],
      ['getRaw', ['k'], undefined],
      ['getMany', [['k']], [undefined]],
      ['getManyRaw', [['k']], [undefined]],
      ['has', ['k'], false],
      ['hasMany', [['k']], [false]],
      ['set', ['k', 2], false],
      ['setMany', [[{ key: 'k', value: 2 }]], [false]],
      ['delete', ['k'], false],
      ['deleteMany', [['k']], false],
      ['clear', [], undefined],
    ])
      expect([method, await cache[method](...args), errors.splice(0).length]).toEqual([method, result, 1]);
    cache.throwOnErrors = true;
    expect(await rejection(cache.clear())).toMatchObject({ code: 'connection-failed' });
    await proxy.reopen();
    expect([await cache.get('k'), await cache.clear(), await cache.get('k')]).toEqual([1, undefined, undefined]);
  });

  test('the shutdown finishes the writes under way, and nothing connects after it', async (context) => {
    const { app, proxy, cache, errors, lines } = await setUp(context);
    await cache.set('gone', 1);
    const writes = [cache.setMany([{ key: 'a', value: 1 }]), cache.set('b', 2), cache.delete('gone')];
    await app.shutdown();
    expect(await Promise.all(writes)).toEqual([[true], true, true]);
    expect([await cache.set('c', 3), await cache.clear(), proxy.accepted()]).toEqual([false, undefined, 1]);
    expect(errors).toEqual(Array(2).fill(expect.stringContaining('has been shut down')));
    const { cache: later } = await open(withResources(lines).app());
    expect(await later.get(['a', 'b', 'c', 'gone'])).toEqual([1, 2, undefined, undefined]);
  });

  test('a server that is silent from the first byte fails the start', async (context) => {
    const relay = await relayTo(urlOf(backend.toLowerCase(), context));
    await relay.open();
    relay.silence();
    const limits = 'backend.options.timeout = 0.2\nbackend.options.read_timeout = 0.2';
    const start = withResources(linesFor(backend, relay.url, unique(), limits))
      .app()
      .bootstrap();
    expect((await rejection(start)).message).toContain('no answer within 200 ms');
  });

  test('a process that was busy for longer than the limit does not blame the server', async (context) => {
    const { cache } = await setUp(context, 1000);
    const writing = cache.set('k', 1);
    await new Promise(setImmediate);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);
    expect(await writing).toBe(true);
  });
});

test('Redis: calls stop waiting for a server that stays silent', async (context) => {
  const relay = await relayTo(urlOf('redis', context));
  await relay.open();
  const limits = 'backend.options.connectTimeout = 1000\nbackend.options.commandTimeout = 1000';
  const { cache, errors } = await open(withResources(linesFor('Redis', relay.url, unique(), limits)).app());
  relay.silence();
  for (let n = 0; n < 4; n++) await cache.get('k');
  expect(errors.map((message) => /within 1000 ms|still/.exec(message)?.[0])).toEqual([
    ...Array(3).fill('within 1000 ms'),
    'still',
  ]);
});

test('Memcached: a value that is too large is refused, and takes the old one with it', async (context) => {
  const { cache, errors } = await open(withResources(linesFor('Memcached', urlOf('memcached', context))).app());
  await cache.set('k', 'old');
  expect([await cache.set('k', 'x'.repeat(3_000_000)), await cache.get('k')]).toEqual([false, undefined]);
  expect(errors).toEqual([expect.stringMatching(/too large/i)]);
});

describe('the keys of version 0.1', () => {
  test('in Redis', async (context) => {
    const [url, prefix] = [urlOf('redis', context), unique()];
    await ask(url, `SET ${prefix}a:k '{"value":"kept"}' EX 60`);
    await ask(url, `SET ${prefix}a:bad '{' EX 60`);
    const { cache, errors } = await open(withResources(linesFor('Redis', url, prefix)).app());
    expect([await cache.get(['k', 'bad']), errors]).toEqual([
      ['kept', undefined],
      [expect.stringContaining('not JSON')],
    ]);
    await cache.set('k', 'new', 0);
    expect(await ask(url, `GETDEL ${prefix}a:k`)).toContain('{"value":"new"}');
  });

  test('in Memcached, each on the same one of several servers', async (context) => {
    const url = urlOf('memcached', context);
    const proxies = [await proxyTo(url), await proxyTo(url), await proxyTo(url)];
    const servers = proxies
      .map(
        ({ url }, n) =>
          `backend.options.servers.${n}.host = "${url.hostname}"\nbackend.options.servers.${n}.port = ${url.port}`,
      )
      .join('\n');
    await ask(url, `set ${sha256('pinned_a', 'base64url')} 0 60 3\r\ngen`);
    await ask(url, `set ${sha256('pinned_a\0gen\0k', 'base64url')} 0 60 16\r\n{"value":"kept"}`);
    const { cache } = await open(withResources(linesFor('Memcached', url, 'pinned_', servers)).app());
    const used = () => proxies.map(({ accepted }) => accepted());
    expect([used(), await cache.get('k'), used()]).toEqual([[0, 1, 0], 'kept', [0, 1, 1]]);
  });
});

describe('files', () => {
  const OLD = `cache/cache-${sha256('a').slice(0, 16)}-${sha256('k')}`;
  const OLD_TEXT = `bootwright-cache 1 Infinity ${sha256('Infinity {"value":"old"}')}\n{"value":"old"}`;

  function setUp(files = {}) {
    const { path, write, app } = project(files);
    const cacheWith = (line = '') => {
      const options = 'resources.cachemanager.a.backend.options';
      write(INI, `[production]\n${options}.cache_dir = "../cache"\n${line && `${options}.${line}`}`);
      return open(app());
    };
    return { cacheWith, files: () => readdirSync(path('cache')).map((name) => join(path('cache'), name)), path };
  }

  test('file_name_prefix keeps applications apart, also from one that has none', async () => {
    const { cacheWith } = setUp();
    const caches = [];
    for (const line of ['', 'file_name_prefix = shop', 'file_name_prefix = "../blog"'])
      caches.push((await cacheWith(line)).cache);
    const values = () => Promise.all(caches.map((cache) => cache.get('k')));
    await caches[0].set('k', 0);
    expect(await values()).toEqual([0, undefined, undefined]);
    await Promise.all([caches[1].set('k', 1), caches[2].set('k', 2)]);
    expect(await values()).toEqual([0, 1, 2]);
    await caches[1].clear();
    await caches[2].delete('k');
    expect(await values()).toEqual([0, undefined, undefined]);
  });

  test.each([
    ['deleted', async (cache) => expect(await cache.delete('k')).toBe(true)],
    ['cleared', (cache) => cache.clear()],
    [
      'replaced by one that is then lost',
      (cache, files) => cache.set('k', 'new').then(() => rmSync(files().find((file) => file.includes('/shop-')))),
    ],
  ])('an entry of version 0.1 opens under a prefix, and stays away once %s', async (_, drop) => {
    const { cacheWith, files } = setUp({ [OLD]: OLD_TEXT });
    const { cache } = await cacheWith('file_name_prefix = shop');
    expect(await cache.get('k')).toBe('old');
    await drop(cache, files);
    expect([await cache.get('k'), files()]).toEqual([undefined, []]);
  });

  test.each([
    ['0600', 0o600],
    ['666', 0o666],
    ['"0664"', 0o664],
    ['440', 0o440],
    [String(0o640), 0o640],
  ])('cache_file_perm = %s', async (written, mode) => {
    const { cacheWith, files } = setUp();
    await (await cacheWith(`cache_file_perm = ${written}`)).cache.set('k', 1);
    expect(statSync(files()[0]).mode & 0o777).toBe(mode);
  });

  test('a file that cannot be read or removed is an error', async () => {
    const { cacheWith, path } = setUp({ [OLD]: 'damaged' });
    const { cache, errors } = await cacheWith();
    expect([await cache.get('k'), errors.splice(0)]).toEqual([undefined, [expect.stringContaining('is damaged')]]);
    rmSync(path(OLD));
    mkdirSync(path(OLD));
    const results = [await cache.get('k'), await cache.set('k', 1), await cache.delete('k'), await cache.clear()];
    expect([results, errors.length]).toEqual([[undefined, false, false, undefined], 4]);
  });

  test('the shutdown finishes the writes under way', async () => {
    const { cacheWith, files } = setUp();
    const { app, cache } = await cacheWith();
    for (let n = 0; n < 20; n++) void cache.set(`k${n}`, n);
    await app.shutdown();
    expect(files().filter((file) => !file.endsWith('.tmp'))).toHaveLength(20);
  });
});

describe('prefixes that overlap', () => {
  const two = (backend: string, prefix: string, more = '') =>
    `cachemanager.shop.backend.name = ${backend}\ncachemanager.op.backend.name = ${backend}\ncachemanager.op.prefix = "${prefix}"\n${more}`;
  const WARNING = expect.stringMatching(/^4 warning overlapping-prefix: .*prefixes .* overlap/);

  test.each([
    ['Redis', 'shop:', '', [WARNING]],
    ['Redis', 'shop_', '', []],
    ['Redis', 'shop:', 'cachemanager.op.backend.options.database = 1', []],
    ['Memcached', 'shop:', '', []],
    ['Memcached', 'sh', '', [WARNING]],
    ['File', 'sh', '', [WARNING]],
    ['Memory', 'sh', '', []],
  ])('%s, %s %s', async (backend, prefix, more, faults) =>
    expect(await faultsOf(two(backend, prefix, more))).toEqual(faults),
  );

  test("between a module's cache and its application's", async () => {
    const own =
      '[production]\nresources.cachemanager.p.backend.name = Redis\nresources.cachemanager.p.prefix = "shop:"';
    const faults = await faultsOf('modules[] =\ncachemanager.shop.backend.name = Redis', {
      'application/modules/blog/configs/module.ini': own,
    });
    expect(faults).toEqual([expect.stringMatching(/^3 warning overlapping-prefix/)]);
  });
});
