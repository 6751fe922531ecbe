import { unsetValues } from '../config/expand.js';
import { faultAt, type Place } from '../config/source.js';
import type { Diagnostic, Severity } from '../diagnostics/diagnostic.js';
import { formatChain } from '../text/names.js';
import { type Absence, type Catalog, fullName } from './catalog.js';
import { type Checked, type Dependency, needsCheck, unchecked } from './check-resource.js';
import { type Binding, isWanted, type Lookup, resolve, resolvePlugin } from './resolve.js';
import type { Need, Step } from './step.js';

/** A name, in the scope that asks for it. */
export interface Request {
  readonly catalog: Catalog;
  readonly name: string;
  /** Asks for the plugin that a Bootstrap method of this name has replaced. */
  readonly isReplaced?: boolean;
}

/** The options that have been checked so far: for each catalog, by the id that their step has there. */
export type Checks = Pick<WeakMap<Catalog, ReadonlyMap<string, Checked>>, 'get'>;

/** A resource whose options have yet to get their secrets from resolvers, and to pass its schema. */
export interface Unchecked {
  readonly catalog: Catalog;
  readonly id: string;
  readonly name: string;
  readonly binding: Binding;
}

export interface Plan {
  /** By id, dependencies first. They may run only if no diagnostic is an error. */
  readonly steps: Map<string, Step>;
  /** What each request came to. */
  readonly roots: (Step | Absence)[];
  /** The steps whose options the schema refused. */
  readonly invalid: Set<Step>;
  readonly diagnostics: Diagnostic[];
  /** While either has an item, the plan is a guess: get those, and plan again. */
  readonly lookups: Lookup[];
  readonly unchecked: Unchecked[];
}

/** A resource whose dependencies are being walked. */
interface Frame extends Request {
  readonly binding: Binding;
  readonly checked: Checked;
  readonly needs: Need[];
  /** The index of the dependency that is being walked. */
  next: number;
  /** Whether the scope that asks must have an instance of its own, though the config is the application's. */
  isOwn: boolean;
}

const IN_CIRCLE: Absence = { reason: 'broken', diagnostics: [] };

/**
 * Turns names into steps. It goes on past a fault, so that one run reports them all, and keeps a stack in place of
 * recursion. `unset` is what an unset variable counts as.
 */
export function plan(requests: readonly Request[], checks: Checks, unset: Severity = 'error'): Plan {
  const result: Plan = { steps: new Map(), roots: [], invalid: new Set(), diagnostics: [], lookups: [], unchecked: [] };
  const { steps, lookups } = result;
  /** What each resource came to in each scope, by the id that it would have as that scope's own. */
  const visited = new Map<string, Step | 'open'>();
  const stack: Frame[] = [];

  function report(diagnostics: readonly Diagnostic[]): void {
    if (diagnostics.length > 0) for (const diagnostic of diagnostics) result.diagnostics.push(diagnostic);
  }

  function checkedIn(catalog: Catalog, binding: Binding, isReplaced?: boolean): Checked {
    if (!needsCheck(binding)) return unchecked(binding);
    const name = nameIn(catalog, binding, isReplaced);
    const checked = checks.get(catalog)?.get(name.toLowerCase());
    if (!checked) result.unchecked.push({ catalog, id: name.toLowerCase(), name, binding });
    return checked ?? unchecked(binding);
  }

  /** Gives what the request comes to, or nothing if it has opened a frame that must be walked first. */
  function enter({ catalog, name, isReplaced }: Request, dependency?: Dependency): Step | Absence | undefined {
    const binding = (isReplaced ? resolvePlugin : resolve)(catalog, name, lookups);
    if ('reason' in binding) {
      report(dependency ? absenceFaults(binding, dependency, stack) : binding.diagnostics);
      return binding;
    }
    const key = nameIn(catalog, binding, isReplaced).toLowerCase();
    const known = visited.get(key);
    if (known === 'open') report([cycleFault(binding, stack)]);
    if (known) return known === 'open' ? IN_CIRCLE : known;
    visited.set(key, 'open');
    const checked = checkedIn(binding.owner, binding, isReplaced);
    const filled = checked.node ? { ...binding, node: checked.node } : binding;
    if (filled.node) report(unsetValues(filled.node, filled.path, unset));
    report(checked.diagnostics);
    stack.push({ catalog, name, isReplaced, binding: filled, checked, needs: [], next: 0, isOwn: false });
    return undefined;
  }

  /** A module shares the application's instance unless its config, or that of a dependency, differs. */
  function leave({ catalog: asker, isReplaced, binding, checked, needs, isOwn }: Frame): Step {
    const { owner, definition, kind, source, path, node, uses } = binding;
    const catalog = isOwn ? asker : owner;
    const name = nameIn(catalog, binding, isReplaced);
    const id = name.toLowerCase();
    let step = steps.get(id);
    if (!step) {
      const { options, isValid, diagnostics } = catalog === owner ? checked : checkedIn(catalog, binding, isReplaced);
      if (catalog !== owner) report(diagnostics);
      const origin = Object.freeze({ name: binding.name, kind, source, path, node, uses, isReplaced });
      step = Object.freeze({
        id,
        name,
        module: catalog.module,
        options,
        needs: Object.freeze(needs),
        definition,
        origin,
      });
      steps.set(id, step);
      if (!isValid) result.invalid.add(step);
    }
    visited.set(catalog === asker ? id : nameIn(asker, binding, isReplaced).toLowerCase(), step);
    return step;
  }

  for (const request of requests) {
    let outcome = enter(request);
    for (let frame = stack.at(-1); frame; frame = stack.at(-1)) {
      const { catalog, checked } = frame;
      const dependency = checked.dependencies[frame.next];
      if (!dependency) outcome = leave(stack.pop() as Frame);
      else if (outcome) {
        if (!('reason' in outcome)) {
          const { name, serves = name } = dependency;
          frame.needs.push(Object.freeze({ id: outcome.id, name, as: serves }));
          frame.isOwn ||= outcome.module !== undefined;
        }
        frame.next++;
        outcome = undefined;
      } else if (dependency.isOptional && !isWanted(catalog, dependency.name, lookups)) {
        // The module has switched off what the application's instance uses.
        frame.isOwn ||= catalog.parent !== undefined && isWanted(catalog.parent, dependency.name, lookups);
        frame.next++;
      } else outcome = enter({ catalog, name: dependency.name }, dependency);
    }
    result.roots.push(outcome as Step | Absence);
  }
  return result;
}

function nameIn({ module }: Catalog, { name }: Binding, isReplaced: boolean | undefined): string {
  return fullName(module, isReplaced ? `${name} (plugin)` : name);
}

const ABSENCES = { undefined: 'is not defined', off: 'is switched off', skipped: 'exists only for PHP' };

function absenceFaults(absence: Absence, dependency: Dependency, stack: readonly Frame[]): readonly Diagnostic[] {
  const { reason, diagnostics } = absence;
  // One without diagnostics has yet to be looked up.
  if (reason === 'broken' || diagnostics.length === 0 || (dependency.isOptional && reason === 'skipped'))
    return diagnostics;
  const { name, path } = (stack.at(-1) as Frame).binding;
  const chain = formatChain([...stack.map(({ binding }) => binding.name), dependency.name]);
  const fault = faultAt(dependency.place ?? placeOf(stack), {
    severity: 'error',
    code: 'missing-dependency',
    path: path.join('.'),
    message: `${name} needs ${dependency.name}, which ${ABSENCES[reason]}: ${chain}`,
    hint: diagnostics[0]?.hint,
  });
  return [fault];
}

function cycleFault({ name }: Binding, stack: readonly Frame[]): Diagnostic {
  const loop = stack.slice(stack.findLastIndex(({ binding }) => binding.name.toLowerCase() === name.toLowerCase()));
  const names = loop.map(({ binding }) => binding.name);
  const lineOf = (frame?: Frame): Place | undefined => frame?.checked.dependencies[frame.next]?.place;
  // An edge that config added is the one that its reader can remove.
  const written = loop.findLast(lineOf);
  return faultAt(lineOf(written) ?? placeOf(loop), {
    severity: 'error',
    code: 'dependency-cycle',
    path: (written ?? loop.at(-1))?.binding.path.join('.'),
    message: `resources depend on each other in a circle: ${formatChain([...names, names[0] as string])}`,
    hint: 'remove one of these dependencies, or let one side look the other up when it is used',
  });
}

/** The nearest line of config that led here. */
function placeOf(stack: readonly Frame[]): Place | undefined {
  return stack.findLast(({ binding }) => binding.node?.place.source)?.binding.node?.place;
}
