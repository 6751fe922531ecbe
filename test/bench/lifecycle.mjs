import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import avvio from 'avvio';
import { asFunction, createContainer } from 'awilix';
import { createApplication, defineResource } from '../../dist/index.js';
import { folderWith, ms, node, race, times } from './measure.mjs';

const definitions = (count, needs, init = async () => ({})) =>
  Array.from({ length: count }, (_, n) => defineResource({ type: `r${n}`, dependsOn: n > 0 ? needs(n) : [], init }));

/** Times the start alone, and leaves no garbage to the next job. */
const timed = (start) => async () => {
  globalThis.gc();
  const began = performance.now();
  await start();
  return { ms: performance.now() - began };
};
const ours = (resources) => timed(() => createApplication('production', {}, { resources }).bootstrap());
const withAvvio = (count, plugin) =>
  timed(() => {
    const app = avvio();
    for (let n = 0; n < count; n++) app.use(plugin);
    return app.ready();
  });

/** The start alone, in a process of its own: an application starts once, with no code warmed up. */
const fresh =
  (...args) =>
  () => ({ ms: Number(node(['cold/many.mjs', ...args])) });

async function graphs() {
  const rows = [];
  for (const shape of ['chain', 'fan', 'funnel']) {
    const { small, peer } = await race({ small: fresh(shape, 10_000), peer: fresh('avvio', 10_000) }, 15);
    const { large } = await race({ large: fresh(shape, 100_000) }, 3, 0);
    rows.push(
      {
        measure: `10 000 resources as a ${shape}, beside avvio`,
        result: `${ms(small)} / ${ms(peer)}: ${times(small / peer)}`,
        target: '≤ 1×',
        holds: small <= peer,
      },
      {
        measure: `100 000 resources as a ${shape}`,
        result: `${ms(large)}: ${times(large / small)} the time of 10 000`,
        target: '≤ 15×',
        holds: large / small <= 15,
      },
    );
  }
  return rows;
}

async function together() {
  const wait = () => setTimeout(50);
  const { all, peer } = await race(
    { all: ours(definitions(20, () => [], wait)), peer: withAvvio(20, async () => wait()) },
    3,
  );
  return {
    measure: '20 independent resources of 50 ms',
    result: `${ms(all)} (avvio: ${ms(peer)})`,
    target: '≤ 60 ms',
    holds: all <= 60,
  };
}

async function lookups() {
  const CALLS = 2_000_000;
  const names = ['db', 'frontController'];
  const app = await createApplication(
    'production',
    {},
    { resources: names.map((type) => ({ type, init: () => ({ n: 1 }) })) },
  ).bootstrap();
  const container = createContainer();
  for (const name of names) container.register(name, asFunction(() => ({ n: 1 })).singleton());
  const loop = (get) => () => {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += get(names[n & 1]).n;
    if (sum !== CALLS) throw new Error('wrong values');
  };
  const { get, resolve } = await race(
    { get: loop((name) => app.getResource(name)), resolve: loop((name) => container.resolve(name)) },
    7,
  );
  const ns = (took) => `${((took * 1e6) / CALLS).toFixed(0)} ns`;
  return {
    measure: "`getResource`, beside awilix's cached `resolve`",
    result: `${ns(get)} / ${ns(resolve)}: ${times(get / resolve)}`,
  };
}

async function reads() {
  const reading = (count) => {
    const config = { keys: Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, n])) };
    const init = ({ app }) => Object.keys(config.keys).map((key) => app.getOption(`keys.${key}`));
    return timed(() => createApplication('production', config, { resources: [{ type: 'reader', init }] }).bootstrap());
  };
  const { few, many } = await race({ few: reading(2_000), many: reading(20_000) }, 5);
  return {
    measure: 'a start whose `init` reads 2 000 → 20 000 options',
    result: `${ms(few)} → ${ms(many)}`,
    target: '≤ 15×',
    holds: many / few <= 15,
  };
}

async function restarts() {
  const resources = definitions(
    5,
    (n) => [`r${n - 1}`],
    async () => setInterval(() => {}, 1000),
  ).map((definition) => ({
    ...definition,
    dispose: clearInterval,
  }));
  const create = () => createApplication('production', { resources: { r0: { a: 1 } } }, { resources });
  const same = create();
  const heapAfter = async (count) => {
    for (let n = 0; n < count; n++) for (const app of [same, create()]) await (await app.bootstrap()).shutdown();
    globalThis.gc();
    return process.memoryUsage().heapUsed / 2 ** 20;
  };
  const [before, handles] = [await heapAfter(100), process.getActiveResourcesInfo().length];
  const grown = (await heapAfter(10_000)) - before;
  const left = process.getActiveResourcesInfo().length - handles;
  return {
    measure: '10 000 starts and stops, of one application and of new ones',
    result: `heap ${grown.toFixed(2)} MB larger, ${left} handles left`,
    target: '< 5 MB, none',
    holds: grown < 5 && left === 0,
  };
}

async function modules() {
  const startOne = (count) => {
    const files = Array.from({ length: count }, (_, n) => [
      `modules/m${n}/configs/module.ini`,
      '[production]\nresources.r0.a = 1\n',
    ]);
    const file = join(
      folderWith({ 'application.ini': '[production]\nresources.modules[] =\n', ...Object.fromEntries(files) }),
      'application.ini',
    );
    return () =>
      createApplication('production', file, { resources: definitions(1) })
        .module('m1')
        .bootstrap();
  };
  const { few, many } = await race({ few: startOne(2), many: startOne(200) }, 501, 50);
  return {
    measure: 'starting one module of 200, beside one of 2',
    result: `${many.toFixed(2)} ms / ${few.toFixed(2)} ms: ${times(many / few)}`,
    target: '≤ 1.5×',
    holds: many / few <= 1.5,
  };
}

export default async function () {
  return [...(await graphs()), await together(), await lookups(), await reads(), await restarts(), await modules()];
}
