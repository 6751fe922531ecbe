// Turns wants into a plan, and into the phases in which its resources start.
import { type Diagnostic, distinctFaults, isError } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import type { Phase, Schedule } from '../lifecycle/host.js';
import type { Want } from '../lifecycle/instance.js';
import { type Absence, pluginNames } from '../plan/catalog.js';
import type { Plan, Request } from '../plan/plan.js';
import type { Step } from '../plan/step.js';
import type { Planner } from './planner.js';
import type { Setup } from './setup.js';

export interface Scheduled extends Schedule, Pick<Plan, 'invalid'> {
  /** What each want came to. */
  readonly outcomes: readonly (readonly (Step | Absence)[])[];
  readonly diagnostics: readonly Diagnostic[];
}

/** A phase that has not been planned yet. */
interface Group {
  readonly requests: (Request & { readonly want: number })[];
  /** The scope whose remaining plugins these are. Its Bootstrap's methods may add to them. */
  readonly restOf?: { readonly setup: Setup; readonly want: number };
}

function restOf(setup: Setup, want: number): Group {
  const { catalog } = setup;
  return { requests: pluginNames(catalog).map((name) => ({ catalog, name, want })), restOf: { setup, want } };
}

/** Turns a `ConfigError` into diagnostics, so that one broken module does not hide the faults of the others. */
function collect(error: unknown, found: Diagnostic[]): undefined {
  if (!(error instanceof ConfigError)) throw error;
  // Each module of a circle finds it, at another line.
  const isNew = ({ code, message }: Diagnostic): boolean =>
    code !== 'dependency-cycle' || !found.some((known) => known.message === message);
  found.push(...error.diagnostics.filter(isNew));
}

/** A Bootstrap's methods one by one, then the remaining plugins; for a module, after the modules that it needs. */
async function groupsOf(start: Setup, want: number, found: Diagnostic[]): Promise<Group[]> {
  await start.readUses();
  const setups = (await start.withDependencies().catch((error: unknown) => collect(error, found))) ?? [start];
  return setups.flatMap((setup) => {
    const { catalog, diagnostics } = setup;
    for (const diagnostic of diagnostics) found.push(diagnostic);
    const methods = [...catalog.methods.values()].map(({ name }) => ({ requests: [{ catalog, name, want }] }));
    return [...methods, restOf(setup, want)];
  });
}

/**
 * Whole scopes start in turn, and then all that is wanted by name. The `modules` resource starts the modules from its
 * `init`, so they are planned too, and nothing starts unless they are sound; with `lazyModules`, also where they would
 * start on demand.
 */
export async function schedule(
  planner: Planner,
  root: Setup,
  wants: readonly Want[],
  lazyModules = false,
): Promise<Scheduled> {
  const found: Diagnostic[] = [];
  const groups: Group[] = [];
  const named: Group = { requests: [] };
  for (const [want, { module, name, isReplaced }] of wants.entries()) {
    const setup = await root.load(module);
    if (name === undefined) groups.push(...(await groupsOf(setup, want, found)));
    else named.requests.push({ catalog: setup.catalog, name, isReplaced, want });
  }
  if (named.requests.length > 0) groups.push(named);

  let requests = groups.flatMap((group) => group.requests);
  let plan = await planner.plan(root, requests);
  const modules = plan.steps.get('modules');
  const isLazy = (modules?.options as { lazy?: unknown } | undefined)?.lazy;
  if (modules && modules.origin.kind !== 'override' && (lazyModules || !isLazy)) {
    for (const { name } of root.modules.all()) {
      const setup = await root.load(name).catch((error: unknown) => collect(error, found));
      if (setup) requests = requests.concat((await groupsOf(setup, -1, found)).flatMap((group) => group.requests));
    }
    plan = await planner.plan(root, requests);
  }

  const outcomes = wants.map((): (Step | Absence)[] => []);
  requests.forEach(({ want }, index) => {
    outcomes[want]?.push(plan.roots[index] as Step | Absence);
  });
  let offset = 0;
  const phases = groups.map((group) => {
    const roots = plan.roots.slice(offset, offset + group.requests.length);
    offset += roots.length;
    return phaseOf(planner, group, { ...plan, roots });
  });
  const diagnostics = distinctFaults(found.concat(plan.diagnostics));
  return { phases, outcomes, steps: plan.steps, invalid: plan.invalid, diagnostics };
}

function phaseOf(planner: Planner, { requests, restOf: rest }: Group, { roots, steps }: Plan): Phase {
  const phase: Phase = {
    roots: requests
      .map(({ want }, index) => ({ id: (roots[index] as Partial<Step>).id, want }))
      .filter((root): root is Phase['roots'][number] => root.id !== undefined),
    steps,
  };
  if (!rest) return phase;
  const { setup, want } = rest;
  const catalog = requests[0]?.catalog ?? setup.catalog;
  const current = async (): Promise<Phase> => {
    if (setup.catalog === catalog) return self;
    const group = restOf(setup, want);
    const plan = await planner.plan(setup.root, group.requests);
    return phaseOf(planner, group, sound(plan, setup));
  };
  const self = { ...phase, current };
  return self;
}

export function hasErrors({ diagnostics }: { readonly diagnostics: readonly Diagnostic[] }): boolean {
  return diagnostics.some(isError);
}

/** Gives back what has no error, and throws a `ConfigError` otherwise. */
export function sound<Found extends { readonly diagnostics: readonly Diagnostic[] }>(
  found: Found,
  { config, secrets }: Setup,
): Found {
  if (!hasErrors(found)) return found;
  const { environment } = config;
  const diagnostics = secrets.maskDiagnostics(distinctFaults(found.diagnostics));
  throw new ConfigError(diagnostics.map((diagnostic) => ({ ...diagnostic, environment })));
}
