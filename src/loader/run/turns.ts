// Modules begin in the order of their imports, with no other code in between. The host answers only through promises,
// so that walk is a generator: it pauses where it must ask the host, and nowhere else.

export type Steps<Result> = Generator<Promise<unknown>, Result, unknown>;

export function* wait<Result>(promise: Promise<Result>): Steps<Result> {
  return (yield promise) as Result;
}

/** The result comes in a list, since it may be a promise that is not to be awaited here. */
export async function drive<Result>(steps: Steps<Result>): Promise<[Result]> {
  let step = steps.next();
  while (!step.done) {
    const [outcome] = await Promise.allSettled([step.value]);
    step = outcome.status === 'fulfilled' ? steps.next(outcome.value) : steps.throw(outcome.reason);
  }
  return [step.value];
}

let lastTurn: Promise<unknown> = Promise.resolve();

/** One walk at a time, as under Node. A walk never waits for a top-level `await`, so one that hangs holds up no other. */
export async function inTurn<Result>(steps: Steps<Result | Promise<Result>>): Promise<Result> {
  const turn = lastTurn.then(() => drive(steps));
  lastTurn = turn.catch(() => {});
  return (await turn)[0];
}
