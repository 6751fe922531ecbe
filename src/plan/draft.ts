import { unsetValues } from '../config/expand.js';
import { markerOf } from '../config/markers.js';
import { type ConfigNode, copyBranch, leavesOf } from '../config/node.js';
import { maskOnInspect } from '../config/plain.js';
import { originAt, type Place } from '../config/source.js';
import type { CheckContext, Names, OptionPath } from '../contract/definition.js';
import type { Diagnostic, Origin, Severity } from '../diagnostics/diagnostic.js';
import { messageOf } from '../diagnostics/errors.js';
import type { Candidate, Catalog } from './catalog.js';
import { checkOptions } from './check-options.js';
import { locate, OptionReport } from './option-report.js';

export interface Dependency {
  readonly name: string;
  readonly optional: boolean;
  /** The line that added it, if config did. */
  readonly place?: Place;
}

/** A resource whose options have been checked and whose dependencies are known by name. */
export interface Draft {
  readonly options: unknown;
  /** Whether `options` came out of the schema. */
  readonly valid: boolean;
  readonly dependencies: readonly Dependency[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Takes the marker and `dependsOn` out of `resources.<name>`. */
export function splitOptions(node: ConfigNode | undefined): { options?: ConfigNode; dependsOn?: ConfigNode } {
  if (!node || markerOf(node)) return {};
  if (node.kind === 'leaf') return { options: node };
  const options = copyBranch(node);
  let dependsOn: ConfigNode | undefined;
  for (const [key, child] of node.children) {
    const isDependsOn = key.toLowerCase() === 'dependson';
    const isMarker =
      child.kind === 'leaf' &&
      /^\d+$/.test(key) &&
      (child.text === '' || (key === '0' && !node.list && !node.children.has('1') && markerOf(child) === 'on'));
    if (isDependsOn) dependsOn = child;
    if (isDependsOn || isMarker) options.children.delete(key);
  }
  return { options: options.children.size > 0 ? options : undefined, dependsOn };
}

export function originOfOption({ node }: Candidate, option: OptionPath): Origin | undefined {
  const place = locate(node, option).node?.place;
  return place && originAt(place);
}

export function checkContext(
  candidate: Candidate,
  catalog: Catalog,
  options: unknown,
  report: OptionReport,
): CheckContext {
  return {
    name: catalog.prefix + candidate.name,
    options,
    environment: catalog.scope.getEnvironment(),
    app: catalog.scope,
    resolvePath: (path) => catalog.resolvePath(path),
    originOf: (option) => originOfOption(candidate, option),
    report: (option, fault) => report.add(option, fault),
  };
}

function namesIn(names: Names<unknown> | undefined, options: unknown, valid: boolean, optional: boolean): Dependency[] {
  const listed = typeof names === 'function' ? (valid ? names(options) : undefined) : names;
  return (typeof listed === 'string' ? [listed] : (listed ?? [])).map((name) => ({ name: String(name), optional }));
}

const NO_FAULTS: readonly Diagnostic[] = [];

/** Most small resources have no options at all, and need none of the checking. */
function isBare({ node, definition }: Candidate): boolean {
  const { schema, defaults, check, dependsOn, optional } = definition;
  return !node && !schema && !defaults && !check && typeof dependsOn !== 'function' && !optional;
}

export function draft(candidate: Candidate, catalog: Catalog, unset: Severity): Draft | Promise<Draft> {
  if (!isBare(candidate)) return draftWithOptions(candidate, catalog, unset);
  return {
    options: {},
    valid: true,
    dependencies: namesIn(candidate.definition.dependsOn, {}, true, false),
    diagnostics: NO_FAULTS,
  };
}

async function draftWithOptions(candidate: Candidate, catalog: Catalog, unset: Severity): Promise<Draft> {
  const { definition, node, path } = candidate;
  const written = splitOptions(node);
  const report = new OptionReport(written.options, path, node?.place);
  const rules = {
    schema: definition.schema,
    defaults: definition.defaults,
    ignoreCase: () => definition.ignoreCase === true,
  };
  const { valid, options } = await checkOptions(written.options, rules, report);
  // Each part is planned too, and knows better what a misspelt key in it has caused.
  if (valid && definition.part) report.nearMisses = report.nearMisses.filter(({ path }) => path.length === 1);
  const dependencies: Dependency[] = [];
  try {
    if (valid) definition.check?.(checkContext(candidate, catalog, options, report));
    for (const found of namesIn(definition.dependsOn, options, valid, false)) dependencies.push(found);
    for (const found of namesIn(definition.optional, options, valid, true)) dependencies.push(found);
  } catch (error) {
    report.add([], {
      code: 'invalid-plugin',
      message: `its check or dependsOn threw: ${messageOf(error)}`,
      hint: `correct it in ${candidate.source}`,
    });
  }
  for (const leaf of leavesOf(written.dependsOn)) {
    if (!leaf.unset) dependencies.push({ name: leaf.text.trim(), optional: false, place: leaf.place });
  }
  if (written.options) maskOnInspect(options, () => catalog.secrets());
  return { options, valid, dependencies, diagnostics: [...unsetValues(node, path, unset), ...report.diagnostics()] };
}
