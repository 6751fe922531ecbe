import { unsetValues } from '../config/expand.js';
import { type Diagnostic, isError } from '../diagnostics/diagnostic.js';
import type { Binding } from './binding.js';
import { type Absence, type Catalog, fullName, pluginNames } from './catalog.js';
import { type Checked, type Checks, needsCheck, type Unchecked, withoutCheck } from './checked.js';
import type { Dependency } from './dependencies.js';
import { dependencyCycle, missingDependency } from './faults.js';
import { createSearch, type Lookup, resolve, resolvePlugin, usesOptional } from './resolve.js';
import { type Snapshot, scopeIn } from './snapshot.js';
import { isStep, type Need, type Step } from './step.js';
import type { Want } from './want.js';

/** What one want came to. */
export interface Answer {
  readonly want: Want;
  /** A name has one root. A whole scope has one for each Bootstrap method, and then one for each plugin. */
  readonly roots: readonly (Step | Absence)[];
  /** Whether the roots, and all that they need, are free of errors. */
  readonly isSound: boolean;
}

export interface Plan {
  readonly snapshot: Snapshot;
  /** The steps by id, dependencies first. They may run only if no diagnostic is an error. */
  readonly steps: ReadonlyMap<string, Step>;
  /** There is one for each want, in their order. */
  readonly answers: readonly Answer[];
  /** The steps whose options their schema refused. */
  readonly invalid: ReadonlySet<Step>;
  readonly diagnostics: readonly Diagnostic[];
  /** While either of these has an item, the plan is a guess: get those, and plan again. */
  readonly lookups: readonly Lookup[];
  readonly unchecked: readonly Unchecked[];
}

/**
 * Turns wants into steps. It goes on past a fault, so that one run reports them all. The snapshot must have the module of
 * each want.
 */
export function plan(snapshot: Snapshot, wants: readonly Want[], checks: Checks): Plan {
  const walk = new Walk(checks);
  const answers = wants.map((want): Answer => {
    const catalog = scopeIn(snapshot, want.module) as Catalog;
    const names = want.name === undefined ? namesOfWhole(catalog) : [want.name];
    const roots = names.map((name) => walk.from(catalog, name, want.isReplaced));
    return { want, roots, isSound: roots.every((root) => walk.isSound(root)) };
  });
  const { steps, invalid, diagnostics, search, unchecked } = walk;
  return { snapshot, steps, answers, invalid, diagnostics, lookups: search.lookups, unchecked };
}

function namesOfWhole(catalog: Catalog): string[] {
  return [...catalog.methods.values()].map(({ name }) => name).concat(pluginNames(catalog));
}

/** A resource whose dependencies are being walked. */
interface Frame {
  /** The scope that asks for it. */
  readonly catalog: Catalog;
  readonly isReplaced: boolean | undefined;
  readonly binding: Binding;
  readonly checked: Checked;
  readonly needs: Need[];
  /** The dependency that is being walked, and the index of the next. */
  dependency?: Dependency;
  nextIndex: number;
  /** Whether the scope that asks must have an instance of its own, although the config is the application's. */
  isOwn: boolean;
  hasError: boolean;
}

const IN_CIRCLE: Absence = { reason: 'broken', diagnostics: [] };

/** One walk through the dependencies, depth first. It keeps a stack in place of recursion, so a chain may be of any length. */
class Walk {
  readonly steps = new Map<string, Step>();
  readonly invalid = new Set<Step>();
  readonly diagnostics: Diagnostic[] = [];
  readonly search = createSearch();
  readonly unchecked: Unchecked[] = [];
  readonly #checks: Checks;
  /** What each resource came to in each scope, by the id that it would have as that scope's own. */
  readonly #visited = new Map<string, Step | 'open'>();
  readonly #stack: Frame[] = [];
  readonly #unsound = new Set<Step>();

  constructor(checks: Checks) {
    this.#checks = checks;
  }

  isSound(root: Step | Absence): boolean {
    return isStep(root) ? !this.#unsound.has(root) : !root.diagnostics.some(isError);
  }

  from(catalog: Catalog, name: string, isReplaced: boolean | undefined): Step | Absence {
    let finished = this.#enter(catalog, name, isReplaced);
    for (let frame = this.#stack.at(-1); frame; frame = this.#stack.at(-1)) {
      if (finished && isStep(finished)) this.#addNeed(frame, finished);
      const dependency = this.#nextDependency(frame);
      finished = dependency ? this.#enter(frame.catalog, dependency.name, undefined) : this.#leave(frame);
    }
    return finished as Step | Absence;
  }

  /** Returns what the name comes to, or `undefined` if it has opened a frame that must be walked first. */
  #enter(catalog: Catalog, name: string, isReplaced: boolean | undefined): Step | Absence | undefined {
    const stack = this.#stack;
    const found = isReplaced ? resolvePlugin(catalog, name, this.search) : resolve(catalog, name, this.search);
    if ('reason' in found) {
      this.#report(stack.length > 0 ? missingDependency(found, stack) : found.diagnostics);
      return found;
    }
    const id = nameIn(catalog, found, isReplaced).toLowerCase();
    const known = this.#visited.get(id);
    if (known === 'open') {
      this.#report([dependencyCycle(found.name, stack)]);
      return IN_CIRCLE;
    }
    if (known) return known;

    this.#visited.set(id, 'open');
    const checked = this.#checkedIn(found.owner, found, isReplaced);
    const binding = checked.node ? { ...found, node: checked.node } : found;
    stack.push({ catalog, isReplaced, binding, checked, needs: [], nextIndex: 0, isOwn: false, hasError: false });
    if (binding.node) this.#report(unsetValues(binding.node, binding.path, this.#checks.unset));
    this.#report(checked.diagnostics);
    return undefined;
  }

  /** Passes over the optional dependencies that are not configured. */
  #nextDependency(frame: Frame): Dependency | undefined {
    const { catalog, checked } = frame;
    for (;;) {
      const dependency = checked.dependencies[frame.nextIndex++];
      frame.dependency = dependency;
      if (!dependency?.isOptional || usesOptional(catalog, dependency.name, this.search)) return dependency;
      // A module that has switched off what the application's instance uses cannot share that instance.
      frame.isOwn ||= catalog.parent !== undefined && usesOptional(catalog.parent, dependency.name, this.search);
    }
  }

  #addNeed(frame: Frame, step: Step): void {
    const { name, serves = name } = frame.dependency as Dependency;
    frame.needs.push(Object.freeze({ id: step.id, name, as: serves }));
    frame.isOwn ||= step.module !== undefined;
    frame.hasError ||= this.#unsound.has(step);
  }

  /** A module shares the application's instance unless its config, or that of a dependency, differs. */
  #leave(frame: Frame): Step {
    const { catalog, binding, isReplaced } = frame;
    const owner = frame.isOwn ? catalog : binding.owner;
    const name = nameIn(owner, binding, isReplaced);
    const step = this.steps.get(name.toLowerCase()) ?? this.#addStep(frame, owner, name);
    if (frame.hasError) this.#unsound.add(step);
    this.#visited.set(owner === catalog ? step.id : nameIn(catalog, binding, isReplaced).toLowerCase(), step);
    this.#stack.pop();
    return step;
  }

  #addStep({ binding, isReplaced, needs, checked: shared }: Frame, owner: Catalog, name: string): Step {
    const { definition, kind, source, path, node, uses } = binding;
    const isShared = owner === binding.owner;
    const { options, isValid, diagnostics } = isShared ? shared : this.#checkedIn(owner, binding, isReplaced);
    if (!isShared) this.#report(diagnostics);
    const step: Step = Object.freeze({
      id: name.toLowerCase(),
      name,
      module: owner.module,
      options,
      needs: Object.freeze(needs),
      definition,
      origin: Object.freeze({ name: binding.name, kind, source, path, node, uses, isReplaced }),
    });
    this.steps.set(step.id, step);
    if (!isValid) this.invalid.add(step);
    return step;
  }

  #checkedIn(catalog: Catalog, binding: Binding, isReplaced: boolean | undefined): Checked {
    if (!needsCheck(binding)) return withoutCheck(binding);
    const name = nameIn(catalog, binding, isReplaced);
    const checked = this.#checks.get(catalog, name);
    if (!checked) this.unchecked.push({ catalog, name, binding });
    return checked ?? withoutCheck(binding);
  }

  #report(diagnostics: readonly Diagnostic[]): void {
    const frame = this.#stack.at(-1);
    for (const diagnostic of diagnostics) {
      this.diagnostics.push(diagnostic);
      if (frame && isError(diagnostic)) frame.hasError = true;
    }
  }
}

function nameIn({ module }: Catalog, { name }: Binding, isReplaced: boolean | undefined): string {
  return fullName(module, isReplaced ? `${name} (plugin)` : name);
}
