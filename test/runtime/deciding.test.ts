import { expect, test } from 'vitest';
import { admit } from '../../src/lifecycle/admit.js';
import { Instance, TRANSITIONS } from '../../src/lifecycle/instance.js';
import { reconcile, stopsBefore } from '../../src/lifecycle/reconcile.js';

const NEEDS = { db: [], log: [], cache: ['db'], api: ['cache', 'log'] };
const steps = new Map(
  Object.entries(NEEDS).map(([id, needs]) => [
    id,
    { id, name: id, needs: needs.map((need) => ({ id: need, as: need })) },
  ]),
);

/** Frozen instances in these states, started in the order given. `late` is a need that came after an `init`. */
function instancesIn(states: Record<string, string>, late?: [string, string]) {
  const all = Object.fromEntries(Object.entries(states).map(([id, state]) => [id, new Instance(steps.get(id), state)]));
  const link = (from: Instance, to: Instance, when: string) => from.needs.set(to, when) && to.dependants.add(from);
  for (const [index, [id, instance]] of Object.entries(all).entries()) {
    Object.assign(instance, { settledAt: index + 1, result: states[id] === 'failed' ? undefined : { value: id } });
    for (const need of NEEDS[id]) link(instance, all[need], 'init');
    Object.freeze(instance);
  }
  if (late) link(all[late[0]], all[late[1]], 'late');
  const decide = (change) => {
    const actions = reconcile(new Map(Object.entries(all).map(([id, instance]) => [id, [instance]])), change);
    return Object.entries(actions).flatMap(([verb, list]) => list.map((one) => `${verb} ${one.id ?? one.step.id}`));
  };
  return { ...all, decide };
}

const RUNNING = { db: 'running', log: 'running', cache: 'running', api: 'running' };
const want = (ids: string[], since = 0) => ({ want: { ids, steps, since } });

test('what is wanted starts with its needs, unless it is up or on its way', () => {
  expect(instancesIn({}).decide(want(['cache']))).toEqual(['start cache', 'start db']);
  expect(instancesIn({ db: 'running', cache: 'starting' }).decide(want(['api']))).toEqual(['start api', 'start log']);
  expect(instancesIn({ db: 'stopping' }).decide(want(['db']))).toEqual(['start db']);
});

test('a failure is shared by the calls that began before it, and tried again by later ones', () => {
  const { decide } = instancesIn({ db: 'failed' });
  expect([decide(want(['db'], 0)), decide(want(['db'], 1))]).toEqual([[], ['start db']]);
});

test('a rollback spares what is wanted again', () => {
  const { decide } = instancesIn({ db: 'unwanted', log: 'unwanted', cache: 'unwanted' });
  expect(decide(want(['cache']))).toEqual(['resume cache', 'resume db']);
});

test('what is let go stops with its needs, the last started first, but for what others keep', () => {
  const { decide, api, cache } = instancesIn(RUNNING);
  expect(decide({ release: { instances: [api], kept: [] } })).toEqual([
    'stop api',
    'stop cache',
    'stop log',
    'stop db',
  ]);
  expect(decide({ release: { instances: [api], kept: [cache] } })).toEqual(['stop api', 'stop log']);
});

test('an eviction spreads along the needs of an init, and not along a late one', () => {
  const { decide, db } = instancesIn(RUNNING, ['log', 'db']);
  expect(decide({ evict: [db] })).toEqual(['stop api', 'stop cache', 'stop db']);
});

test('a late need orders the stop', () => {
  const { db, log } = instancesIn({ log: 'draining', db: 'draining' }, ['log', 'db']);
  expect([stopsBefore(db), stopsBefore(log)]).toEqual([log, undefined]);
});

test.each([
  [{ application: 'ready', instance: 'running' }, 'keep'],
  [{ application: 'ready' }, 'start'],
  [{ application: 'stopped' }, 'start'],
  [{ application: 'stopping', instance: 'draining' }, 'lend'],
  [{ application: 'stopping' }, 'refuse'],
  [{ application: 'stopping', mayRestart: true }, 'wait'],
  [{ application: 'reloading', instance: 'draining' }, 'keep'],
  [{ application: 'reloading' }, 'wait'],
  [{ application: 'reloading', asker: 'starting', instance: 'draining' }, 'start'],
  [{ application: 'ready', asker: 'stopping', instance: 'running' }, 'lend'],
  [{ application: 'ready', asker: 'stopping' }, 'refuse'],
])('the gate answers %j with %s', (question, answer) => {
  expect(admit(question)).toBe(answer);
});

test('an instance changes its state only as the table allows', () => {
  const instance = new Instance(steps.get('db'));
  instance.state = TRANSITIONS.waiting[0];
  expect(() => (instance.state = 'stopped')).toThrow('db cannot go from starting to stopped');
});
