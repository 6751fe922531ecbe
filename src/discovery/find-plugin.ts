// Finds and imports the code behind a resource's name.
import { basename } from 'node:path';
import { faultAt } from '../config/source.js';
import type { ResourceDefinition } from '../contract/definition.js';
import { importFault } from '../diagnostics/import-fault.js';
import { type Absence, namesIn, namesOf, type Plugin } from '../plan/catalog.js';
import { mayHavePrefix } from '../plan/prefixes.js';
import type { Lookup } from '../plan/resolve.js';
import { resourceName } from '../text/names.js';
import { closest } from '../text/spelling.js';
import { toDefinition } from './definitions.js';
import { builtInNamed, type Given } from './given.js';
import type { Exports } from './import-file.js';
import type { Setup } from './setup.js';

const WEB_ONLY = new Set(['session', 'router', 'navigation', 'dojo', 'jquery', 'useragent']);

/** Returns what the lookups of one scope find, by key. A lookup of a `type` that has no file finds `undefined`. */
export async function findPlugins(given: Given, setup: Setup, lookups: readonly Lookup[]): Promise<Setup['plugins']> {
  const found = new Map<string, Plugin | Absence | undefined>();
  for (const lookup of lookups) {
    const { kind, key } = lookup;
    if (found.has(key)) continue;
    if (kind === 'type' && !setup.paths.find(key)) found.set(key, undefined);
    else found.set(key, (await findPlugin(given, setup, key)) ?? absenceOf(given, setup, lookup, found));
  }
  return found;
}

/** `key` is the name as written, short or full. */
async function findPlugin(given: Given, { paths }: Setup, key: string): Promise<Plugin | Absence | undefined> {
  const { short } = paths.split(key);
  const file = paths.find(key);
  if (file) return (await importPlugin(given, file, short, (exports) => exports.default)) ?? noDefaultExport(file);

  const builtIn = builtInNamed(given, short);
  const definition = builtIn && (await given.builtIns[builtIn]?.());
  if (builtIn && definition) return { name: builtIn, definition, kind: 'built-in', source: 'built-in' };

  // A package of one plugin may offer it from its main file.
  for (const path of paths.all) {
    const entry = path.package?.entry;
    const plugin = entry && (await importPlugin(given, entry, short, (exports) => exportCalled(short, exports)));
    if (plugin) return plugin;
  }
  return undefined;
}

/** Returns `undefined` if what `pick` takes from the file is no definition. */
async function importPlugin(
  { importFile, imported, secrets }: Given,
  file: string,
  short: string,
  pick: (exports: Exports) => unknown,
): Promise<Plugin | Absence | undefined> {
  let definition: ResourceDefinition | undefined;
  try {
    const exported = pick(await importFile(file));
    if (!imported.has(exported)) imported.set(exported, toDefinition(exported));
    definition = imported.get(exported);
  } catch (error) {
    return { reason: 'broken', diagnostics: [importFault('the plugin', file, error, secrets.mask)] };
  }
  if (!definition) return undefined;
  const stem = basename(file).replace(/\.\w+$/, '');
  const spelt = stem.toLowerCase() === short.toLowerCase() ? stem : short;
  const name = definition.type ?? (mayHavePrefix(spelt) ? spelt : resourceName(spelt));
  return { name, definition, kind: 'file', source: file };
}

/** Returns the export that has this name, or has it as its type. */
function exportCalled(short: string, exports: Exports): unknown {
  const match = Object.entries(exports).find(([name, value]) => {
    const { type, explicitType } = (value ?? {}) as { type?: unknown; explicitType?: unknown };
    const names = [name, type, explicitType, typeof value === 'function' && value.name];
    return names.some((word) => String(word).toLowerCase() === short.toLowerCase());
  });
  return match?.[1];
}

function noDefaultExport(file: string): Absence {
  const message = `the plugin ${file} has no usable default export`;
  const hint = 'export default defineResource({ init() { … } }), or a class with an init method';
  return { reason: 'broken', diagnostics: [{ severity: 'error', code: 'invalid-plugin', message, hint, file }] };
}

/** Says why a name has no plugin. `justFound` are plugins that the setup does not have yet, for the spelling hint. */
function absenceOf(given: Given, setup: Setup, { key, place }: Lookup, justFound: Setup['plugins']): Absence {
  const { paths } = setup;
  const { short } = paths.split(key);
  const path = `resources.${key}`;
  const skip = (code: string, because: string, hint: string): Absence => {
    const message = `${path}: is skipped, because ${because}`;
    return {
      reason: 'skipped',
      because,
      diagnostics: [faultAt(place, { severity: 'notice', code, path, message, hint })],
    };
  };
  if (WEB_ONLY.has(short.toLowerCase()))
    return skip(
      'web-only-resource',
      'it serves only the web',
      'leave it to your web framework, or write a plugin of this name',
    );
  const php = paths.find(key, { php: true });
  if (php) return skip('php-only', `it exists only as PHP, in ${php}`, 'put a .ts or .js plugin beside that file');

  const searched = paths.searched(key);
  const others = [...namesIn(setup), ...namesOf(justFound)].filter((name) => name !== key);
  const guess = closest(short, [...Object.keys(given.builtIns), ...paths.names().map(resourceName), ...others]);
  const question = guess && `did you mean ${guess}?`;
  if (!given.trustDisk && place && (searched.length > 0 || mayHavePrefix(key)))
    return skip(
      'plugin-not-checked',
      'it may live under pluginPaths',
      question ?? 'validate without --no-files to check it',
    );
  const where = searched.length > 0 ? `; searched ${searched.join(', ')}` : '';
  const fault = faultAt(place, {
    severity: 'error',
    code: 'unknown-resource',
    path,
    message: `${place ? `${path}: ` : ''}no resource is called ${key}${where}`,
    hint:
      question ?? 'write a plugin and name its folder in pluginPaths, or pass its definition in the resources option',
    facts: { guess },
  });
  return { reason: 'undefined', diagnostics: [fault] };
}
