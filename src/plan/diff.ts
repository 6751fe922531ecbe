import type { Asked, Inputs, Observed } from './observed.js';
import type { Answer, Plan } from './plan.js';
import { hasSameOptions, hasSameWiring } from './same-step.js';
import { isStep, type Step } from './step.js';
import { keyOf } from './want.js';

/** What must happen to get from one plan to another. The lists of resources hold their ids. */
export interface Difference {
  readonly start: readonly string[];
  readonly stop: readonly string[];
  /** These have changed, or their `init` needed one that stops or restarts. */
  readonly restart: readonly string[];
  /** These differ only in their options, and may take the new ones while they run. Dependencies come first. */
  readonly reconfigure: readonly Step[];
  /** What a fresh start would be asked for. */
  readonly wanted: readonly Asked[];
  /** Those of `wanted` that must be met again, in groups that start one after the other. */
  readonly unmet: readonly (readonly Asked[])[];
  /** The wants that have left the config. They may come back. */
  readonly dropped: readonly Asked[];
}

/** The new plan, as the comparisons ask it. */
interface Target {
  readonly steps: Plan['steps'];
  readonly answers: ReadonlyMap<string, Answer>;
  /** The scopes that somebody wants whole. */
  readonly wholeScopes: ReadonlySet<string | undefined>;
}

/**
 * Says what starts, stops and restarts between two plans. `before` has its steps in the order of their start. Without
 * `observed`, all of `after` is wanted and only the declared dependencies count.
 */
export function diff(
  before: Pick<Plan, 'steps'>,
  after: Pick<Plan, 'steps' | 'answers'>,
  observed?: Observed,
): Difference {
  const resources: Observed['resources'] = observed?.resources ?? new Map();
  const asked = [...(observed?.asked ?? []), ...[...resources.values()].flatMap((resource) => resource.asked)];
  const target: Target = {
    steps: after.steps,
    answers: new Map(after.answers.map((answer) => [keyOf(answer.want), answer])),
    wholeScopes: new Set(asked.filter(({ want }) => want.name === undefined).map(({ want }) => want.module)),
  };
  const { needed, wanted } = observed ? follow(observed, target) : { needed: new Set(after.steps.keys()), wanted: [] };

  const changed: string[] = [];
  const reconfigurable: Step[] = [];
  for (const step of before.steps.values()) {
    const next = needed.has(step.id) ? after.steps.get(step.id) : undefined;
    const change = next ? changeOf(step, next, resources, target) : 'whole';
    if (change === 'options' && resources.get(step.id)?.canReconfigure) reconfigurable.push(next as Step);
    else if (change) changed.push(step.id);
  }

  const replaced = spreadRestarts(changed, before.steps, resources);
  return {
    start: [...needed].filter((id) => !before.steps.has(id) && after.steps.get(id)?.origin.kind !== 'override'),
    stop: [...replaced].filter((id) => !needed.has(id)),
    restart: [...replaced].filter((id) => needed.has(id)),
    reconfigure: reconfigurable.filter(({ id }) => !replaced.has(id)),
    wanted,
    unmet: groupsToMeet(wanted, target),
    dropped: asked.filter((one) => isDropped(one, target)),
  };
}

/** Follows the program's wants through the new plan, and through what the resources on the way have asked for. */
function follow({ asked, resources }: Observed, target: Target): { needed: Set<string>; wanted: Asked[] } {
  const needed = new Set<string>();
  const wanted: Asked[] = [];
  const addWants = (wants: readonly Asked[]): void => {
    for (const one of wants) {
      if (isDropped(one, target)) continue;
      wanted.push(one);
      for (const { id } of stepsFor(one, target)) needed.add(id);
    }
  };
  addWants(asked);
  for (const id of needed) {
    for (const need of target.steps.get(id)?.needs ?? []) needed.add(need.id);
    addWants(resources.get(id)?.asked ?? []);
  }
  return { needed, wanted };
}

/**
 * A name that is switched off is not wanted for now. Nor is one that has left the config, unless the program asked for
 * it by name alone: that one starts with its defaults, as it would in a new application.
 */
function isDropped({ want, by, got }: Asked, { answers, wholeScopes }: Target): boolean {
  const answer = answers.get(keyOf(want));
  const root = answer?.roots[0];
  if (!root || want.name === undefined) return !answer;
  if (!isStep(root) && root.reason === 'off') return true;
  const wasInConfig = got.length === 0 || got.some(isInConfig);
  const isStillThere = isStep(root) ? isInConfig(root) : root.reason === 'broken';
  const isByNameAlone = by === 'program' && !want.ifConfigured && !wholeScopes.has(want.module);
  return wasInConfig && !isStillThere && !isByNameAlone;
}

function isInConfig({ origin }: Step): boolean {
  return origin.node !== undefined || (origin.kind !== 'file' && origin.kind !== 'built-in');
}

function stepsFor({ want }: Asked, { answers }: Target): Step[] {
  return answers.get(keyOf(want))?.roots.filter(isStep) ?? [];
}

function wouldGetTheSame(asked: Asked, target: Target): boolean {
  const steps = isDropped(asked, target) ? [] : stepsFor(asked, target);
  return steps.length === asked.got.length && steps.every(({ id }, index) => id === asked.got[index]?.id);
}

function changeOf(
  step: Step,
  next: Step,
  resources: Observed['resources'],
  target: Target,
): 'whole' | 'options' | undefined {
  const seen = resources.get(step.id);
  if (!hasSameWiring(step, next)) return 'whole';
  if (seen && (seen.hasFailedTask || !hasSameAnswers(seen, target))) return 'whole';
  if (seen?.tried.some((inputs) => !wouldFailAgain(inputs, target))) return 'whole';
  return hasSameOptions(step, next) ? undefined : 'options';
}

/** Whether an `init` would read the same, be given the same, and be refused the same. */
function hasSameAnswers({ asked, refused, hasStaleReading }: Inputs, target: Target): boolean {
  const isRefusedAgain = (wants: Inputs['refused'][number]): boolean =>
    wants.some((want) => !target.answers.get(keyOf(want))?.isSound);
  return (
    !hasStaleReading &&
    asked.every((one) => one.by !== 'init' || wouldGetTheSame(one, target)) &&
    refused.every(isRefusedAgain)
  );
}

function wouldFailAgain(inputs: Inputs, target: Target): boolean {
  const { step } = inputs;
  const next = target.steps.get(step.id);
  return (
    next !== undefined && hasSameWiring(step, next) && hasSameOptions(step, next) && hasSameAnswers(inputs, target)
  );
}

/**
 * A resource restarts with what its `init` needed. And one that keeps what a Bootstrap method did to it restarts with
 * that method, so that nothing is done to it twice.
 */
function spreadRestarts(
  changed: readonly string[],
  steps: Plan['steps'],
  resources: Observed['resources'],
): Set<string> {
  const followers = new Map<string, string[]>();
  const link = (leader: string, follower: string): void => {
    const known = followers.get(leader);
    if (known) known.push(follower);
    else followers.set(leader, [follower]);
  };
  for (const step of steps.values()) {
    const askedByInit = resources.get(step.id)?.asked.filter(({ by }) => by === 'init') ?? [];
    for (const { id } of [...step.needs, ...askedByInit.flatMap(({ got }) => got)]) {
      link(id, step.id);
      if (step.origin.kind === 'method' && steps.get(id)?.definition.keepsChanges) link(step.id, id);
    }
  }
  const replaced = new Set(changed);
  for (const id of replaced) for (const follower of followers.get(id) ?? []) replaced.add(follower);
  return replaced;
}

/** A whole scope or a Bootstrap method starts alone, in the order of asking. Then all the rest start together. */
function groupsToMeet(wanted: readonly Asked[], target: Target): Asked[][] {
  const unmet = wanted.filter((one) => !one.isUp || !wouldGetTheSame(one, target));
  const startsAlone = (one: Asked): boolean =>
    one.want.name === undefined || stepsFor(one, target)[0]?.origin.kind === 'method';
  const groups = unmet.filter(startsAlone).map((one) => [one]);
  const rest = unmet.filter((one) => !startsAlone(one));
  return rest.length > 0 ? [...groups, rest] : groups;
}
