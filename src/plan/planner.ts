import { faultAt, type Place } from '../config/source.js';
import { type Diagnostic, isError, type Severity } from '../diagnostics/diagnostic.js';
import { formatChain } from '../diagnostics/errors.js';
import type { Absence, Candidate, Catalog, Step } from './catalog.js';
import { type Dependency, type Draft, draft } from './draft.js';

/** A resource whose dependencies are being walked. */
interface Frame {
  readonly candidate: Candidate;
  /** Its name in lower case, and the one that it was asked for by. */
  readonly own: string;
  readonly asked: string;
  readonly draft: Draft;
  /** By the position of each dependency; one that has no step leaves a gap. */
  readonly needs: (Step | undefined)[];
  unused: readonly string[];
  next: number;
  /** Whether a module has switched off an optional dependency that the application uses. */
  dropsOptional: boolean;
}

const NONE: readonly string[] = [];

/** A step, a resource on the path being walked, or one that has no step. */
type Mark = Step | 'open' | 'absent';

/**
 * Turns names into steps, dependencies first. It goes on past a fault, so that one run reports them all; its steps
 * may run only if it found no error. It does no I/O of its own, and keeps a stack in place of recursion.
 */
export class Planner {
  readonly steps = new Map<string, Step>();
  /** The steps whose options the schema refused. */
  readonly invalid = new Set<Step>();
  readonly diagnostics: Diagnostic[] = [];
  readonly #marks = new Map<Catalog, Map<string, Mark>>();
  readonly #unset: Severity;
  readonly #reuse: boolean;

  /** `unset` is what an unset variable counts as. With `reuse`, what earlier plans committed is taken as it is. */
  constructor(unset: Severity, reuse: boolean) {
    this.#unset = unset;
    this.#reuse = reuse;
  }

  report(diagnostics: readonly Diagnostic[]): void {
    for (const diagnostic of diagnostics) this.diagnostics.push(diagnostic);
  }

  get failed(): boolean {
    return this.diagnostics.some(isError);
  }

  /** Lets later plans build on this one. */
  commit(): void {
    for (const [catalog, marks] of this.#marks) {
      // Only steps are left among the marks, and the first plan's can be taken as they are.
      if (catalog.planned.size === 0) catalog.planned = marks as Map<string, Step>;
      else for (const [name, mark] of marks) catalog.planned.set(name, mark as Step);
    }
  }

  /** Plans `names`, and gives the steps of those that have one. */
  async add(catalog: Catalog, names: readonly string[]): Promise<Step[]> {
    const marks = this.#marks.get(catalog) ?? new Map<string, Mark>();
    this.#marks.set(catalog, marks);
    const markOf = (name: string): Mark | undefined =>
      marks.get(name) ?? (this.#reuse ? catalog.planned.get(name) : undefined);
    const roots: Step[] = [];
    const stack: Frame[] = [];

    for (let nextRoot = 0; stack.length > 0 || nextRoot < names.length; ) {
      const frame = stack.length > 0 ? stack[stack.length - 1] : undefined;
      const wanted = frame
        ? frame.draft.dependencies[frame.next]
        : { name: names[nextRoot] as string, optional: false };
      if (!wanted) {
        this.#finish(stack.pop() as Frame, catalog, marks);
        continue;
      }
      const asked = wanted.name.toLowerCase();
      let mark = markOf(asked);
      if (frame && wanted.optional && !(await catalog.wants(wanted.name))) {
        frame.unused = [...frame.unused, wanted.name];
        frame.dropsOptional ||= (await catalog.parent?.wants(wanted.name)) === true;
        mark = 'absent';
      } else if (!mark) {
        // Awaiting only what is a promise keeps a large graph of resources given in code to one turn.
        const lookup = catalog.find(wanted.name);
        const found = lookup instanceof Promise ? await lookup : lookup;
        if ('reason' in found) this.#reportAbsence(found, wanted, stack);
        const own = 'reason' in found ? asked : found.name.toLowerCase();
        mark = 'reason' in found ? 'absent' : own === asked ? undefined : markOf(own);
        if (!mark && !('reason' in found)) {
          const drafting = draft(found, catalog, this.#unset);
          const drafted = drafting instanceof Promise ? await drafting : drafting;
          if (drafted.diagnostics.length > 0) this.report(drafted.diagnostics);
          if (drafted.dependencies.length > 0) setMark(marks, own, asked, 'open');
          stack.push({
            candidate: found,
            own,
            asked,
            draft: drafted,
            needs: new Array(drafted.dependencies.length),
            unused: NONE,
            next: 0,
            dropsOptional: false,
          });
          continue;
        }
        if (typeof mark === 'object') marks.set(asked, mark);
      }

      if (mark === 'open') this.#reportCycle(wanted, stack);
      const step = typeof mark === 'object' ? mark : undefined;
      if (frame) frame.needs[frame.next++] = step;
      else {
        nextRoot++;
        if (step) roots.push(step);
      }
    }
    return roots;
  }

  /** A module shares the application's instance unless its config, or that of a dependency, differs. */
  #finish(frame: Frame, asker: Catalog, marks: Map<string, Mark>): void {
    const { candidate, unused, draft: drafted } = frame;
    const isWhole = !frame.needs.includes(undefined);
    const needs = (isWhole ? frame.needs : frame.needs.filter(Boolean)) as Step[];
    const needNames = (
      isWhole ? drafted.dependencies : drafted.dependencies.filter((_, index) => frame.needs[index])
    ).map(({ name }) => name);
    const shared = candidate.owner !== asker && !frame.dropsOptional && needs.every((need) => need.catalog !== asker);
    const catalog = shared ? candidate.owner : asker;
    const name = catalog.prefix + candidate.name;
    const id = catalog.prefix ? name.toLowerCase() : frame.own;
    const own = catalog.prefix && candidate.definition.forModule?.(catalog.prefix);
    const step = this.steps.get(id) ?? {
      id,
      name,
      candidate: own ? { ...candidate, definition: own } : candidate,
      catalog,
      options: drafted.options,
      needs,
      needNames,
      unused,
    };
    this.steps.set(id, step);
    if (!drafted.valid) this.invalid.add(step);
    setMark(marks, frame.own, frame.asked, step);
  }

  #reportAbsence({ reason, diagnostics }: Absence, wanted: Dependency, stack: readonly Frame[]): void {
    const needer = stack.at(-1)?.candidate;
    if (!needer || reason === 'broken' || (wanted.optional && reason === 'skipped')) {
      this.report(diagnostics);
      return;
    }
    const chain = formatChain([...stack.map(({ candidate }) => candidate.name), wanted.name]);
    const state = { undefined: 'is not defined', off: 'is switched off', skipped: 'exists only for PHP' }[reason];
    const message = `${needer.name} needs ${wanted.name}, which ${state}: ${chain}`;
    const place = wanted.place ?? placeOf(stack);
    this.diagnostics.push(
      faultAt(place, {
        severity: 'error',
        code: 'missing-dependency',
        path: needer.path.join('.'),
        message,
        hint: diagnostics[0]?.hint,
      }),
    );
  }

  #reportCycle(wanted: Dependency, stack: readonly Frame[]): void {
    const name = wanted.name.toLowerCase();
    const start = stack.findLastIndex(({ asked, own }) => asked === name || own === name);
    const loop = stack.slice(Math.max(0, start));
    const names = loop.map(({ candidate }) => candidate.name);
    // An edge that config added is the one that its reader can remove.
    const written = loop.findLast((frame) => frame.draft.dependencies[frame.next]?.place);
    const place = written?.draft.dependencies[written.next]?.place ?? placeOf(loop);
    this.diagnostics.push(
      faultAt(place, {
        severity: 'error',
        code: 'dependency-cycle',
        path: (written ?? loop.at(-1))?.candidate.path.join('.'),
        message: `resources depend on each other in a circle: ${formatChain([...names, names[0] as string])}`,
        hint: 'remove one of these dependencies, or let one side look the other up when it is used',
      }),
    );
  }
}

function setMark(marks: Map<string, Mark>, own: string, asked: string, mark: Mark): void {
  marks.set(own, mark);
  if (asked !== own) marks.set(asked, mark);
}

/** The nearest line of config that led here. */
function placeOf(stack: readonly Frame[]): Place | undefined {
  return stack.findLast(({ candidate }) => candidate.node?.place.source)?.candidate.node?.place;
}
