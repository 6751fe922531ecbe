/** A module that has begun to run. */
export interface Run {
  /** Lower for one that began earlier. */
  readonly rank: number;
  /** Until it has run: those that it waits for, each with what ends that wait early. */
  waitsFor?: Map<Run, () => void>;
  done?: Promise<void>;
}

function pathBetween(from: Run, to: Run): Run[] | undefined {
  const paths = new Map([[from, [from]]]);
  for (const [run, path] of paths) {
    for (const next of run.waitsFor?.keys() ?? []) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return paths.get(to);
}

/**
 * Resolves when `run` has ended. In a cycle, as under Node, the module that began first runs last, and the one that
 * imports it goes on with its exports as far as they are. That holds when imports enter a cycle from two sides too.
 */
export function waitFor(run: Run, importer: Run | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    Promise.resolve(run.done).then(resolve, reject);
    if (!importer?.waitsFor || !run.waitsFor) return;
    const earlier = importer.waitsFor.get(run);
    importer.waitsFor.set(run, () => {
      earlier?.();
      resolve();
    });
    for (
      let cycle = pathBetween(run, importer);
      cycle && importer.waitsFor.has(run);
      cycle = pathBetween(run, importer)
    ) {
      const first = cycle.reduce((a, b) => (a.rank < b.rank ? a : b));
      const waits = cycle.at(cycle.indexOf(first) - 1)?.waitsFor;
      waits?.get(first)?.();
      waits?.delete(first);
    }
  });
}
