import type { Instance } from './instance.js';

/** Last started, first stopped; and never one before its dependants. */
export function stopOrder(batch: ReadonlySet<Instance>): Instance[] {
  const ordered: Instance[] = [];
  const seen = new Set<Instance>();
  for (const first of [...batch].sort((a, b) => (a.order === b.order ? 0 : b.order - a.order))) {
    if (seen.has(first)) continue;
    seen.add(first);
    const stack = [{ instance: first, rest: first.dependants.values() }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const { value: next } = top.rest.next();
      if (!next) {
        ordered.push(top.instance);
        stack.pop();
      } else if (batch.has(next) && !seen.has(next)) {
        seen.add(next);
        stack.push({ instance: next, rest: next.dependants.values() });
      }
    }
  }
  return ordered;
}

export function withDependants(instances: Iterable<Instance>): Set<Instance> {
  const all = new Set(instances);
  for (const instance of all) for (const dependant of instance.dependants) if (!dependant.stop) all.add(dependant);
  return all;
}

/** What the `init` of `instance` has asked for and not yet been given. */
export function awaitedBy({ calls }: Instance): Instance[] {
  return [...(calls ?? [])].flatMap((call) => call.awaited);
}

/** The path by which `from` waits for `to`, if it does. */
export function waitPath(from: Instance, to: Instance): Instance[] | undefined {
  const reachedFrom = new Map<Instance, Instance | undefined>([[from, undefined]]);
  for (const instance of reachedFrom.keys()) {
    if (instance === to) {
      const path: Instance[] = [];
      for (let at: Instance | undefined = to; at; at = reachedFrom.get(at)) path.push(at);
      return path.reverse();
    }
    if (instance.state === 'started') continue;
    for (const next of [...instance.needs, ...awaitedBy(instance)])
      if (!reachedFrom.has(next)) reachedFrom.set(next, instance);
  }
  return undefined;
}
