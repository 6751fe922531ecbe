import type { Setup } from '../application/setup.js';
import { type Hierarchy, lineage } from '../config/environments.js';
import { type ConfigNode, childOf, eachLeaf } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { findRow } from '../resources/option-tables/row.js';
import { closest } from '../text/spelling.js';
import { RESERVED } from './reserved-keys.js';

const USUAL = ['production', 'staging', 'testing', 'development'];
const SHORT = ['prod', 'live', 'stage', 'test', 'dev', 'develop', 'devel', 'local', 'qa', 'uat'];

/** Whether a section is by its name one that is run, and not only inherited from. */
export const isUsualEnvironment = (name = ''): boolean => [...USUAL, ...SHORT].includes(name.toLowerCase());

/** What a section that others inherit from lacks, they may set. One with a usual name is run too, and would fail. */
export function leftToChildren(fault: Diagnostic, environment = fault.environment): Diagnostic {
  return isUsualEnvironment(environment)
    ? { ...fault, severity: 'warning', hint: `${fault.hint}; only sections that inherit from ${environment} may start` }
    : {
        ...fault,
        severity: 'notice',
        hint: `other sections inherit from ${environment}, so it may leave this to them`,
      };
}

function misspelt(name: string, usual: readonly string[], hierarchy: Hierarchy): Diagnostic[] {
  // `[staging extends production]` is one name.
  const meant = usual.includes(name) ? undefined : closest(name.replace(/\s*[\s;<>,=].*/, ''), usual);
  if (!meant) return [];
  // `staging2` is a second one, and `hosting` another word.
  const isVariant =
    name !== meant && new RegExp(`^(?:.?[-_])?${meant.replace(/\W/g, '\\$&')}(?:[-_].?|\\d+|[A-Z])?$`).test(name);
  const isOtherWord =
    name.length === meant.length && [0, 1].every((at) => !meant.slice(0, 2).includes(name[at]?.toLowerCase() ?? ''));
  if (isVariant || isOtherWord) return [];
  return [
    faultAt(hierarchy.get(name)?.place, {
      severity: 'warning',
      code: 'misspelt-section',
      message: `the section ${name} does not apply to the environment ${meant}`,
      hint: `rename it to ${meant}, or ignore this if an environment is called so`,
    }),
  ];
}

/** The paths of the values that the start itself reads. */
function settingsIn(root: ConfigNode): { all: Set<string>; reserved: string[] } {
  const all = new Set<string>();
  eachLeaf(root, (_, path) => all.add(path.join('.').toLowerCase()));
  return { all, reserved: [...all].filter((path) => findRow(RESERVED, path.split('.')[0] as string)) };
}

/** A section that inherits nothing, beside one that others build on and that has most of the config. */
async function lostParent({ config, configSet }: Setup, name: string): Promise<Diagnostic[]> {
  const { hierarchy } = config;
  const parents = new Set([...hierarchy.values()].map(({ parent }) => parent));
  const others = [...hierarchy.keys()].filter(
    (other) => (parents.has(other) || other === 'production') && !lineage(other, hierarchy, []).includes(name),
  );
  const own = settingsIn(config.root);
  for (const other of others.sort((a, b) => Number(b === 'production') - Number(a === 'production'))) {
    const tree = await configSet.resolve(other).catch(() => undefined);
    if (!tree) continue;
    const theirs = settingsIn(tree.root);
    // `[routes]` is no environment: it neither has the name of one nor sets what one sets.
    const overrides = [...own.all].filter(
      (path) => theirs.all.has(path) || /^(?:phpsettings|resources\.(?!router|navigation))/.test(path),
    );
    if (!isUsualEnvironment(name) && (parents.has(name) || overrides.length * 2 < Math.max(own.all.size, 1))) continue;
    const lacking = theirs.reserved.filter((path) => !own.all.has(path));
    const lacksBootstrap = childOf(tree.root, 'bootstrap') && !childOf(config.root, 'bootstrap');
    const lacksMost = lacking.length * 2 >= theirs.reserved.length && lacking.length > 0;
    // Sections that all stand alone may well differ.
    const isAlone = !parents.has(other) && own.all.size >= theirs.all.size;
    if (!lacksBootstrap && (!lacksMost || isAlone)) continue;
    const names = [...new Set(lacking.map((path) => path.split('.', path.startsWith('resources.') ? 2 : 1).join('.')))];
    return [
      faultAt(hierarchy.get(name)?.place, {
        severity: 'warning',
        code: 'missing-parent',
        message: `the section ${name} inherits nothing, so it lacks what ${other} has under ${names.slice(0, 5).join(', ')}`,
        hint: `write [${name} : ${other}], or _extends: ${other}; or ignore this if it is meant to stand alone`,
      }),
    ];
  }
  return [];
}

export async function checkSections(setup: Setup): Promise<Diagnostic[]> {
  const { hierarchy, environment } = setup.config;
  if (setup.module !== undefined) {
    // No environment uses such a section, so no other check comes by it.
    const outer = [...setup.root.config.hierarchy.keys()];
    const unused = [...hierarchy.keys()].filter((name) => !outer.includes(name));
    return unused.flatMap((name) => misspelt(name, [...outer, ...USUAL], hierarchy));
  }
  const names = hierarchy.has(environment) ? lineage(environment, hierarchy, []) : [];
  const found = names.flatMap((name) => misspelt(name, USUAL, hierarchy));
  // A key that was meant to name the parent has a warning of its own.
  const namesParent = setup.config.diagnostics.some(({ code }) => code === 'ignored-parent');
  return names.length === 1 && !namesParent ? [...found, ...(await lostParent(setup, environment))] : found;
}
