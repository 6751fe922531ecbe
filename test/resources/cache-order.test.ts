import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { withResources } from '../project.js';
import { unique, urlOf } from '../servers.js';

describe.for(['Memory', 'File', 'Redis', 'Memcached'])('%s', (backend) => {
  function open(context) {
    const url = /^(?:Redis|Memcached)$/.test(backend) ? urlOf(backend, context) : '';
    const lines = `prefix = ${unique()}\nbackend.name = ${backend}\nbackend.options.url = "${url}"`;
    return withResources(lines.replace(/^/gm, 'cachemanager.a.')).app().resource('cachemanager.a');
  }

  test('calls that are not awaited give what they would give one after another', async (context) => {
    const cache = await open(context);
    const model = new Map<string, number>();
    const [results, expected]: unknown[][] = [[], []];
    let seed = 1;
    const pick = (count: number) => {
      seed = (seed * 48_271) % 2_147_483_647;
      return seed % count;
    };
    const writes: Promise<unknown>[] = [];
    for (let n = 0; n < 300; n++) {
      const [key, dice] = [`k${pick(3)}`, pick(20)];
      if (dice < 7) {
        const value = { n, padding: 'x'.repeat(dice ? 0 : 200_000) };
        writes.push(cache.set(key, value));
        value.n = -1;
        model.set(key, n);
      } else if (dice < 10) {
        writes.push(dice === 7 ? cache.deleteMany([key]) : cache.delete(key));
        model.delete(key);
      } else if (dice === 10) {
        writes.push(cache.clear());
        model.clear();
      } else {
        results.push(cache.get(key).then((value) => value?.n));
        expected.push(model.get(key));
      }
    }
    await Promise.all(writes);
    expect(await Promise.all(results)).toEqual(expected);
  });

  test('the read of an expired entry leaves a later value alone', async (context) => {
    const cache = await open(context);
    await cache.set('k', 'old', 50);
    await sleep(60);
    expect(await Promise.all([cache.get('k'), cache.set('k', 'new')])).toEqual([undefined, true]);
    expect(await cache.get('k')).toBe('new');
  });

  test('remember does not undo what was done while it computed', async (context) => {
    const cache = await open(context);
    for (const [change, left] of [
      [() => cache.delete('k'), undefined],
      [() => cache.clear(), undefined],
      [() => cache.set('k', 'fresh'), 'fresh'],
    ] as const) {
      expect(await cache.remember('k', () => change().then(() => 'stale'))).toBe('stale');
      expect(await cache.get('k')).toBe(left);
    }
  });
});
