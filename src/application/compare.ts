// What a new reading of the config means for what is wanted and for what runs.
import { isDeepStrictEqual } from 'node:util';
import { sameContent } from '../config/node.js';
import { isPlainData } from '../config/plain.js';
import {
  type Claim,
  type Grant,
  type Instance,
  type Instances,
  isModuleStart,
  type Want,
} from '../lifecycle/instance.js';
import { keptBy, reconcile } from '../lifecycle/reconcile.js';
import { isMet } from '../lifecycle/wanted.js';
import type { Absence } from '../plan/catalog.js';
import type { Step } from '../plan/step.js';
import type { Kernel } from './kernel.js';
import { hasErrors, schedule } from './schedule.js';
import type { Setup } from './setup.js';

export interface Comparison {
  /** The running instances that a fresh start would not have, or would have otherwise. */
  readonly outdated: Instance[];
  /** Those that differ only in their options and may take them without a restart, with their new steps. */
  readonly reconfigurable: Map<Instance, Step>;
  /** What a fresh start would be asked for, and of that what does not run as it would. */
  readonly wanted: Grant[];
  readonly unmet: { readonly grant: Grant; readonly isMethod: boolean }[];
  readonly dropped: Grant[];
}

type Outcome = readonly (Step | Absence)[];

const isStep = (outcome: Step | Absence): outcome is Step => 'id' in outcome;
const isConfigured = ({ origin }: Step): boolean =>
  origin.node !== undefined || (origin.kind !== 'file' && origin.kind !== 'built-in');
const sameIds = (a: readonly { id: string }[], b: readonly { id: string }[]): boolean =>
  a.length === b.length && a.every(({ id }, index) => id === b[index]?.id);
const stepsOf = ({ instances }: Grant): Step[] => instances.map(({ step }) => step);
const failedCalls = ({ calls }: Instance): Claim[] => [...(calls ?? [])].filter(({ hasFailed }) => hasFailed);

/**
 * A name that is switched off is not wanted for now. Nor is one that has left the config, unless a caller asked for
 * it by name alone: that one starts with its defaults, as in a new application.
 */
function isDropped(grant: Grant, outcome: Outcome | undefined, wholes: ReadonlySet<string | undefined>): boolean {
  const { want, status } = grant;
  const [root] = outcome ?? [];
  if (!root || want.name === undefined) return !outcome;
  if (!isStep(root) && root.reason === 'off') return true;
  const was = status === 'dropped' || stepsOf(grant).some(isConfigured);
  const is = isStep(root) ? isConfigured(root) : root.reason === 'broken';
  return was && !is && Boolean(want.ifConfigured || want.by || wholes.has(want.module));
}

function hasOtherWiring({ definition, needs }: Step, next: Step | undefined): boolean {
  return !next || next.definition !== definition || !isDeepStrictEqual(needs, next.needs);
}

function hasOtherOptions({ origin, options }: Step, next: Step): boolean {
  if (!sameOrder(options, next.options)) return true;
  return !sameContent(origin.node, next.origin.node) && !isDeepStrictEqual(options, next.options);
}

/** The order of a map may be that of plugins or writers. A schema puts the keys that it knows in its own. */
function sameOrder(a: unknown, b: unknown, seen = new Set<unknown>()): boolean {
  if (!isPlainData(a) || !isPlainData(b) || seen.has(a)) return true;
  seen.add(a);
  const childOf = (map: object, key: string): unknown => Object.getOwnPropertyDescriptor(map, key)?.value;
  const keys = Object.keys(a);
  return (
    isDeepStrictEqual(keys, Object.keys(b)) && keys.every((key) => sameOrder(childOf(a, key), childOf(b, key), seen))
  );
}

/** Adds each resource that keeps what a Bootstrap method did to it, if that method is about to run again. */
function withChanged(outdated: Instance[], instances: Instances): Instance[] {
  const all = new Set(outdated);
  for (let size = 0; size < all.size; ) {
    size = all.size;
    for (const { step, needs } of reconcile(instances, { evict: all }).stop)
      for (const [need, when] of step.origin.kind === 'method' ? needs : [])
        if (when === 'init' && need.definition.keepsChanges && need.state === 'running') all.add(need);
  }
  return [...all];
}

export async function compare(kernel: Kernel, root: Setup): Promise<Comparison> {
  const { performer, wanted: outside } = kernel.runtime;
  const running = performer.all().filter(({ state }) => state === 'running');
  // An `init` that caught a failure might not see it again, so the instances that failed are compared too.
  const withFailed = (instances: readonly Instance[]): Instance[] => [
    ...keptBy(instances, performer.instances, () => true),
  ];
  const history = withFailed(running);
  const grantsOf = ({ grants }: Pick<Instance, 'grants'>): Grant[] =>
    [...(grants?.values() ?? [])].filter(({ status }) => status !== 'held');
  const grants = [outside, ...history].flatMap(grantsOf);
  const misses = history.flatMap(failedCalls);
  const exists = ({ module }: Want): boolean => module === undefined || root.modules.find(module) !== undefined;
  const wants = [...grants.map(({ want }) => want), ...misses.flatMap((call) => call.wants)].filter(exists);
  const { outcomes, steps } = await schedule(kernel.planner, root, wants);
  const outcomeOf = new Map(wants.map((want, index) => [want, outcomes[index]]));
  const rootsOf = ({ want }: Grant): Step[] => outcomeOf.get(want)?.filter(isStep) ?? [];

  const wholes = new Set(grants.flatMap(({ want }) => (want.name === undefined ? [want.module] : [])));
  const dropped = new Set(grants.filter((grant) => isDropped(grant, outcomeOf.get(grant.want), wholes)));
  const isCompared = (grant: Grant): boolean => !dropped.has(grant) && outcomeOf.has(grant.want);
  const wanted = grantsOf(outside).filter(isCompared);
  const reached = new Set(wanted.flatMap(rootsOf).map(({ id }) => id));
  for (const id of reached) {
    const own = grantsOf(performer.available(id) ?? {}).filter(isCompared);
    wanted.push(...own);
    for (const next of [...(steps.get(id)?.needs ?? []), ...own.flatMap(rootsOf)]) reached.add(next.id);
  }

  const nowSound = new Set<Claim>();
  for (const call of misses.filter(({ roots, wants }) => roots.length === 0 && wants.every(exists)))
    if (!hasErrors(await schedule(kernel.planner, root, call.wants))) nowSound.add(call);
  const gotOther = (grant: Grant): boolean =>
    !grant.want.isLate &&
    !isModuleStart(grant.want) &&
    (dropped.has(grant) || !sameIds(stepsOf(grant), rootsOf(grant)));
  const hasOtherInputs = (instance: Instance): boolean =>
    hasOtherWiring(instance.step, steps.get(instance.step.id)) ||
    grantsOf(instance).some(gotOther) ||
    failedCalls(instance).some((call) => nowSound.has(call)) ||
    !kernel.readings.areSameIn(root, instance);
  const nextOf = ({ step }: Instance): Step => steps.get(step.id) as Step;
  const hasChanged = (instance: Instance): boolean =>
    instance.state !== 'given' && (hasOtherInputs(instance) || hasOtherOptions(instance.step, nextOf(instance)));
  const outdated: Instance[] = [];
  const reconfigurable = new Map<Instance, Step>();
  for (const instance of running.sort((a, b) => a.settledAt - b.settledAt)) {
    const mustRestart =
      !reached.has(instance.step.id) ||
      hasOtherInputs(instance) ||
      instance.tasks?.failure !== undefined ||
      withFailed(failedCalls(instance).flatMap(({ roots }) => roots)).some(hasChanged);
    if (!mustRestart && !hasOtherOptions(instance.step, nextOf(instance))) continue;
    if (!mustRestart && instance.reconfigurers) reconfigurable.set(instance, nextOf(instance));
    else outdated.push(instance);
  }
  const unmet = wanted
    .filter((grant) => !isMet(grant) || !sameIds(stepsOf(grant), rootsOf(grant)))
    .map((grant) => ({ grant, isMethod: rootsOf(grant)[0]?.origin.kind === 'method' }));
  return { outdated: withChanged(outdated, performer.instances), reconfigurable, wanted, unmet, dropped: [...dropped] };
}
