// Accounts for the options of each resource: of a built-in by its table, and of a user's plugin by its schema.
import { childOf, childrenOf } from '../config/node.js';
import { shapeOf } from '../options/check-options.js';
import { ANY, type Shape } from '../options/shape.js';
import { splitOptions } from '../options/split-options.js';
import type { Step } from '../plan/step.js';
import { RESOURCES, tableOf } from '../resources/option-tables/resources.js';
import { findRow } from '../resources/option-tables/row.js';
import { account } from './account.js';
import { droppedKeys } from './dropped-keys.js';
import { type Finding, isSamePath, standingFor } from './finding.js';
import { checkLists } from './list-slips.js';
import { resourceLike } from './misplaced-keys.js';
import type { Subject } from './subject.js';
import { isReplacedByMethod, phpPluginOf } from './zend-verdict.js';

/** Whether Zend may run PHP of the application's own for this resource, and so need other options. */
function mayBeReplaced(subject: Subject, name: string): boolean {
  return (!subject.files && subject.setup.paths.all.length > 0) || isReplacedByMethod(subject, name);
}

const isOfZend = (code: string, message: string): boolean =>
  code === 'missing-option' || message.endsWith('Zend does not have');

/** A schema that throws has been reported by the planner. */
const shapeOfStep = ({ definition: { schema, defaults } }: Step): Promise<Shape> =>
  shapeOf({ schema, defaults }).catch(() => ANY);

const keysOf = (shape: Shape): readonly string[] =>
  shape.kind === 'union' ? shape.options.flatMap(keysOf) : shape.kind === 'map' ? shape.keys : [];

/** Those that its schema names, and those that it is given. */
export async function optionNamesOf(steps: readonly Step[]): Promise<Map<string, string[]>> {
  const names = new Map<string, string[]>();
  for (const step of steps) {
    const { kind, name, node } = step.origin;
    if (kind === 'built-in') continue;
    names.set(name.toLowerCase(), [...keysOf(await shapeOfStep(step)), ...childrenOf(node).keys()]);
  }
  return names;
}

export async function accountForStep(step: Step, subject: Subject): Promise<Finding[]> {
  const { definition, origin } = step;
  const { options } = splitOptions(origin.node);
  const table = await tableOf(definition);
  if (table) {
    const isPhp = subject.isPhp && origin.kind === 'built-in';
    const found = account(table, options, origin.path, { root: subject.setup.config.root, isPhp });
    return found.filter(({ code, message }) => !isOfZend(code, message) || !mayBeReplaced(subject, origin.name));
  }
  const { schema, defaults, ignoreCase = false, part } = definition;
  if (origin.kind === 'built-in') return [];
  const dropped = await droppedKeys(options, origin.path, { schema, defaults, ignoreCase: () => ignoreCase });
  dropped.push(...checkLists(options, await shapeOfStep(step), origin.path));
  // Each part is checked by its own schema, as a step of its own.
  const isInPart = ({ path = '' }: Finding): boolean =>
    childOf(options, path.split('.')[origin.path.length] ?? '')?.kind === 'branch';
  return part ? dropped.filter((finding) => !isInPart(finding)) : dropped;
}

/** Those that are skipped because they serve only the web. */
export function accountForSkipped(subject: Subject, planned: readonly Finding[]): Finding[] {
  const { setup, isPhp } = subject;
  const { root } = setup.config;
  const skipped = planned.filter(({ code }) => code === 'web-only-resource');
  return [...childrenOf(childOf(root, 'resources'))].flatMap(([key, node]) => {
    const [, row] = findRow(RESOURCES, key) ?? [];
    const isSkipped = skipped.some(({ path }) => isSamePath(path, `resources.${key}`));
    if (!row || !isSkipped || phpPluginOf(subject, key)) return [];
    const found = account(row, splitOptions(node).options, ['resources', key], { root, isPhp });
    return found.filter(({ code, meant }) => !mayBeReplaced(subject, key) || code !== 'unknown-option' || meant);
  });
}

/** Says what a resource that has no plugin was meant to be. Under `--no-files` only that makes it a warning. */
export function explainUnknown(finding: Finding, subjects: readonly Subject[]): Finding {
  const { code, path = '', hint } = finding;
  if (code !== 'unknown-resource' && code !== 'plugin-not-checked') return finding;
  const key = path.slice('resources.'.length);
  const node = subjects.map(({ setup }) => childOf(childOf(setup.config.root, 'resources'), key)).find(Boolean);
  const like = node && resourceLike(key, node);
  const guess = /^did you mean (.+)\?$/.exec(hint ?? '')?.[1];
  if (code === 'unknown-resource' && guess && node) return { ...finding, ...standingFor(`resources.${guess}`, node) };
  if (!like || (code === 'plugin-not-checked' && !like.isSure)) return finding;
  const question = `did you mean ${like.meant}?`;
  if (code === 'unknown-resource')
    return { ...finding, hint: question, ...(like.isSure && standingFor(like.meant, node)) };
  return {
    ...finding,
    severity: 'warning',
    code: 'unknown-resource',
    message: `${path}: ${question}`,
    hint: 'rename it, or ignore this if it is a plugin under pluginPaths',
    ...standingFor(like.meant, node),
  };
}
