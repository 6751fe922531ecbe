import { createApplication, defineResource } from 'bootwright';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pass } from './rig.js';

const turns = fc.nat(3);
const sometimes = fc.nat(7).map((n) => n === 0);
const graph = fc.array(
  fc.record({
    declared: fc.array(fc.nat(), { maxLength: 3 }),
    asked: fc.array(fc.nat(), { maxLength: 2 }),
    turns,
    stopTurns: turns,
    fails: sometimes,
    failsToStop: sometimes,
  }),
  { minLength: 1, maxLength: 12 },
);
const calls = fc.array(
  fc.record({
    names: fc.array(fc.nat(), { minLength: 1, maxLength: 4 }),
    turns,
    ending: fc.constantFrom('none', 'none', 'none', 'abort', 'shutdown'),
    endTurns: turns,
  }),
  { minLength: 1, maxLength: 4 },
);

function build(nodes, askAnyone = false) {
  const state = nodes.map(() => 'down');
  const inits = nodes.map(() => 0);
  const broken: string[] = [];
  const below = (picks: number[], n: number) => (n === 0 ? [] : picks.map((pick) => pick % n));
  const needs = nodes.map((node, n) => [
    ...below(node.declared, n),
    ...below(node.asked, askAnyone ? nodes.length : n),
  ]);
  const resources = nodes.map((node, n) =>
    defineResource({
      type: `r${n}`,
      dependsOn: below(node.declared, n).map((need) => `r${need}`),
      async init({ resource }) {
        if (state[n] !== 'down') broken.push(`r${n} started while ${state[n]}`);
        state[n] = 'starting';
        inits[n]++;
        try {
          if (below(node.declared, n).some((need) => state[need] !== 'up'))
            broken.push(`r${n} started before a dependency`);
          await pass(node.turns);
          await Promise.all(below(node.asked, askAnyone ? nodes.length : n).map((need) => resource(`r${need}`)));
          if (node.fails) throw new Error('boom');
        } catch (error) {
          state[n] = 'down';
          throw error;
        }
        state[n] = 'up';
      },
      async dispose() {
        if (state[n] !== 'up') broken.push(`r${n} disposed of while ${state[n]}`);
        if (needs.some((list, other) => list.includes(n) && /up|stopping/.test(state[other])))
          broken.push(`r${n} stopped before a dependant`);
        state[n] = 'stopping';
        await pass(node.stopTurns);
        state[n] = 'down';
        if (node.failsToStop) throw new Error('stuck');
      },
    }),
  );
  return { app: createApplication('production', {}, { resources }), state, inits, broken, needs };
}

const runs = { seed: 7, numRuns: 1500 };

test('one call runs each init at most once, and leaves all up or all down', async () => {
  const property = fc.asyncProperty(graph, async (nodes) => {
    const { app, state, inits, broken } = build(nodes);
    const [{ status }] = await Promise.allSettled([app.bootstrap()]);
    const anyFails = nodes.some(({ fails }) => fails);
    expect([status, new Set(state), Math.max(...inits)]).toEqual([
      anyFails ? 'rejected' : 'fulfilled',
      new Set([anyFails ? 'down' : 'up']),
      1,
    ]);
    await app.shutdown().catch(() => {});
    expect([broken, new Set(state)]).toEqual([[], new Set(['down'])]);
  });
  await fc.assert(property, runs);
});

test('a graph with cycles at run time never hangs, and leaves nothing up when it fails', async () => {
  const property = fc.asyncProperty(graph, async (nodes) => {
    const { app, state, broken } = build(nodes, true);
    const [{ status }] = await Promise.allSettled([app.bootstrap()]);
    expect([broken, new Set(state)]).toEqual([[], new Set([status === 'fulfilled' ? 'up' : 'down'])]);
  });
  await fc.assert(property, runs);
});

test('overlapping calls, aborts and shutdowns keep the order, and leave up just what the successful calls need', async () => {
  const property = fc.asyncProperty(graph, calls, async (nodes, plans) => {
    const { app, state, broken, needs } = build(nodes);
    const wanted = new Set<number>();
    await Promise.all(
      plans.map(async ({ names, turns, ending, endTurns }) => {
        const controller = new AbortController();
        const picked = names.map((pick) => pick % nodes.length);
        await pass(turns);
        const call = app
          .bootstrap(
            picked.map((n) => `r${n}`),
            controller,
          )
          .then(
            () => picked.map((n) => wanted.add(n)),
            () => {},
          );
        await pass(endTurns);
        if (ending === 'abort') controller.abort();
        await Promise.allSettled([call, ending === 'shutdown' && app.shutdown()]);
      }),
    );
    for (const n of wanted) for (const need of needs[n]) wanted.add(need);
    if (plans.every(({ ending }) => ending !== 'shutdown'))
      expect(state).toEqual(nodes.map((_, n) => (wanted.has(n) ? 'up' : 'down')));
    await app.shutdown().catch(() => {});
    expect([broken, new Set(state), [...app.getContainer()]]).toEqual([[], new Set(['down']), []]);
  });
  await fc.assert(property, runs);
});
