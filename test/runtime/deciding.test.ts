// The decisions of the lifecycle, on frozen instances: nothing here runs an `init`.
import { expect, test } from 'vitest';
import { admit } from '../../src/lifecycle/admit.js';
import { claimOf, grant } from '../../src/lifecycle/claim.js';
import { inOrderOfStop, unheld, withDependants } from '../../src/lifecycle/graph.js';
import { Holds } from '../../src/lifecycle/holds.js';
import { Instance, TRANSITIONS } from '../../src/lifecycle/instance.js';
import { next } from '../../src/lifecycle/next.js';

const NEEDS = { db: [], log: [], cache: ['db'], api: ['cache', 'log'] };
const stepOf = (id: string) => ({ id, name: id });
const idsOf = (instances) => [...instances].map(({ step }) => step.id);

/** Frozen instances in these states, started in the order given, each with a hold on its needs. */
function instancesIn(states: Record<string, string>) {
  const all = Object.fromEntries(Object.entries(states).map(([id, state]) => [id, new Instance(stepOf(id), state)]));
  const holds = new Holds();
  for (const [index, [id, instance]] of Object.entries(all).entries()) {
    Object.assign(instance, { settledAt: index + 1, result: { value: id } });
    holds.add({ owner: Object.freeze(instance), instances: NEEDS[id].map((need) => all[need]), tie: 'init' });
  }
  const instances = new Map(Object.entries(all).map(([id, instance]) => [id, [instance]]));
  const moveOf = (instance: Instance) => {
    const { action, other } = next(instance, instances, holds);
    return other ? `${action} ${other.step.id}` : action;
  };
  return { ...all, all: Object.values(all), instances, holds, moveOf };
}

const RUNNING = { db: 'running', log: 'running', cache: 'running', api: 'running' };

test.each([
  [{ db: 'waiting', cache: 'waiting' }, ['start', 'wait db']],
  [{ db: 'starting', cache: 'waiting' }, ['none', 'wait db']],
  [{ db: 'running', cache: 'waiting' }, ['none', 'start']],
  [{ db: 'given', cache: 'waiting' }, ['none', 'start']],
  [{ db: 'failed', cache: 'waiting' }, ['none', 'fail db']],
  [{ db: 'running', log: 'failed', cache: 'starting', api: 'waiting' }, ['none', 'none', 'none', 'fail log']],
  [{ db: 'draining', cache: 'draining' }, ['wait cache', 'stop']],
  [{ db: 'unwanted', cache: 'cancelled' }, ['wait cache', 'stop']],
])('next says of %j: %j', (states, moves) => {
  const { all, moveOf } = instancesIn(states);
  expect(all.map(moveOf)).toEqual(moves);
});

test('an instance waits for its predecessor to stop', () => {
  const { instances, moveOf } = instancesIn({ db: 'stopping' });
  const successor = new Instance(stepOf('db'));
  instances.get('db').push(successor);
  expect(moveOf(successor)).toBe('wait db');
});

test('what no hold leads to stops, the last started first', () => {
  const { all, holds, api, cache } = instancesIn(RUNNING);
  const ofCall = { owner: 'call', instances: [api], tie: 'none' };
  holds.add(ofCall);
  expect(unheld(all, holds)).toEqual([]);
  holds.drop(ofCall);
  expect(idsOf(inOrderOfStop(unheld(all, holds)))).toEqual(['api', 'cache', 'log', 'db']);
  grant(claimOf({ name: 'cache' }, undefined), [cache], holds);
  expect(idsOf(inOrderOfStop(unheld(all, holds)))).toEqual(['api', 'log']);
});

test('an eviction spreads along the needs of an init, and not along a late one', () => {
  const { holds, db, log } = instancesIn(RUNNING);
  grant(claimOf({ name: 'db' }, log), [db], holds);
  expect(idsOf(withDependants([db], holds))).toEqual(['db', 'cache', 'api']);
});

test('a late need orders the stop, unless it would close a loop', () => {
  const { holds, db, log, moveOf } = instancesIn({ log: 'draining', db: 'draining' });
  grant(claimOf({ name: 'db' }, log), [db], holds);
  grant(claimOf({ name: 'log' }, db), [log], holds);
  expect([moveOf(db), moveOf(log)]).toEqual(['wait log', 'stop']);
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
])('admit answers %j with %s', (question, answer) => {
  expect(admit(question)).toBe(answer);
});

test('an instance changes its state only as the table allows', () => {
  const instance = new Instance(stepOf('db'));
  instance.state = TRANSITIONS.waiting[0];
  expect(() => (instance.state = 'stopped')).toThrow('db cannot go from starting to stopped');
});
