import { nodeAt } from '../config/node.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Finder } from '../discovery/finder.js';
import type { Override } from '../discovery/given.js';
import type { Setup } from '../discovery/setup.js';
import { fullName, idOf, namesIn, pluginNames } from '../plan/catalog.js';
import type { Step } from '../plan/step.js';
import { resourceName } from '../text/names.js';
import { didYouMean } from '../text/spelling.js';

/**
 * Returns a warning for each override that replaces nothing, since the real resource would start in its place. Unless
 * `steps` are those of the whole application, another may yet need it, and only a misspelling is reported.
 */
export async function unusedOverrides(
  finder: Finder,
  steps: readonly Step[],
  { isWhole }: { isWhole: boolean },
): Promise<Diagnostic[]> {
  const needed = new Set(steps.flatMap(({ needs }) => needs.map(({ id }) => id)));
  const found: Diagnostic[] = [];
  for (const override of finder.host.given.overrides) {
    const { key } = override;
    const names = needed.has(key.toLowerCase()) ? undefined : await namesMeantBy(override, finder, steps);
    if (!names) continue;
    const others = names.filter((other) => other !== key);
    const guess = didYouMean(key, others);
    const hint = guess ?? 'correct the name; ignore this if an init asks for it at run time';
    const message = `overrides.${key}: replaces nothing, because no resource is called ${key}`;
    if (guess || isWhole) found.push({ severity: 'warning', code: 'unused-override', message, hint });
  }
  return found;
}

/** Returns the names that an override may have been meant for, or `undefined` if it may well replace something. */
async function namesMeantBy(
  { module, name }: Override,
  finder: Finder,
  steps: readonly Step[],
): Promise<string[] | undefined> {
  const { modules } = finder.setupOf(undefined);
  if (module !== undefined && !modules.find(module)) return modules.all().map((folder) => fullName(folder.name, name));
  const setup = await finder.load(module).catch(() => undefined);
  if (!setup || setup.paths.find(name)) return undefined;
  const scopes = setup.parent ? [setup, setup.parent] : [setup];
  const isPart = name.includes('.') && scopes.some(({ config }) => nodeAt(config.root, `resources.${name}`));
  const known = [
    ...namesIn(setup),
    ...namesWrittenIn(scopes, setup),
    ...Object.keys(finder.host.given.builtIns),
    ...needsDeclaredIn(scopes),
  ];
  if (isPart || known.some((other) => other.toLowerCase() === idOf(setup, name))) return undefined;
  return [...known, ...steps.map((step) => step.name)].map((other) => fullName(module, other));
}

/** Returns the short names of the keys under `resources`, and of the files in `pluginPaths`. */
function namesWrittenIn(scopes: readonly Setup[], { paths }: Setup): string[] {
  const keys = scopes.flatMap((scope) => [...pluginNames(scope), ...scope.entries.keys()]);
  return [...keys.map((key) => paths.split(key).short), ...paths.names().map(resourceName)];
}

function needsDeclaredIn(scopes: readonly Setup[]): string[] {
  const definitions = scopes.flatMap((scope) => [...scope.definitions.values()]);
  const lists = definitions.flatMap(({ dependsOn, optional }) => [dependsOn, optional]);
  return lists.flatMap((needs) => (Array.isArray(needs) ? needs.map((need) => String(need?.type ?? need)) : []));
}
