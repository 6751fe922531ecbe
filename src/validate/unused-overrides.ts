import { nodeAt } from '../config/node.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { fullName, idOf, pluginNames } from '../plan/catalog.js';
import type { Step } from '../plan/step.js';
import { BUILT_INS } from '../resources/built-ins.js';
import { resourceName } from '../text/names.js';
import { didYouMean } from '../text/spelling.js';
import type { Kernel } from '../application/kernel.js';
import { namesIn } from '../discovery/finder.js';
import type { Setup } from '../discovery/setup.js';

/** The names that an override in this scope can replace, as far as they are known without an import. */
function replaceable({ catalog, paths, root }: Setup): string[] {
  const scopes = catalog.parent ? [catalog, catalog.parent] : [catalog];
  const keys = scopes.flatMap((scope) => [...pluginNames(scope), ...scope.entries.keys()]);
  const declared = scopes
    .flatMap(({ definitions }) => [...definitions.values()])
    .flatMap(({ dependsOn, optional }) =>
      [dependsOn, optional].flatMap((names) =>
        Array.isArray(names) ? names.map((need) => String(need?.type ?? need)) : [],
      ),
    );
  const files = [...paths.names(), ...root.paths.names()].map(resourceName);
  return [
    ...namesIn(catalog),
    ...keys.map((key) => paths.split(key).short),
    ...files,
    ...Object.keys(BUILT_INS),
    ...declared,
  ];
}

/**
 * A warning for each override that replaces nothing, since the real resource would start in its place. Unless `steps`
 * are those of the whole application, another may yet need it, and only a misspelling is reported.
 */
export async function unusedOverrides(
  kernel: Kernel,
  root: Setup,
  steps: readonly Step[],
  isWhole: boolean,
): Promise<Diagnostic[]> {
  const needed = new Set(steps.flatMap(({ needs }) => needs.map(({ id }) => id)));
  const found: Diagnostic[] = [];
  for (const { key, module, name } of kernel.given.overrides) {
    if (needed.has(key.toLowerCase())) continue;
    let names = root.modules.all().map((folder) => fullName(folder.name, name));
    if (module === undefined || root.modules.find(module)) {
      const setup = await root.load(module).catch(() => undefined);
      if (!setup || setup.paths.find(name)) continue;
      const isPart = name.includes('.') && [setup, root].some(({ config }) => nodeAt(config.root, `resources.${name}`));
      const known = replaceable(setup);
      if (isPart || known.some((other) => other.toLowerCase() === idOf(setup.catalog, name))) continue;
      names = [...known, ...steps.map((step) => step.name)].map((other) => fullName(module, other));
    }
    const guess = didYouMean(
      key,
      names.filter((other) => other !== key),
    );
    const hint = guess ?? 'correct the name; ignore this if an init asks for it at run time';
    const message = `overrides.${key}: replaces nothing, because no resource is called ${key}`;
    if (guess || isWhole) found.push({ severity: 'warning', code: 'unused-override', message, hint });
  }
  return found;
}
