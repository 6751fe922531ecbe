// A fresh start may accept a config that a running service must not change to: one that has lost what the service had.
import { emptyTree } from '../config/compose.js';
import type { ConfigDocument } from '../config/document.js';
import { unsetValues } from '../config/expand.js';
import { type ConfigNode, childOf, childrenOf, eachLeaf, nodeAt } from '../config/node.js';
import { faultAt } from '../config/source.js';
import { fetchSecrets, withAnswers } from '../config/stores.js';
import { type Diagnostic, distinctFaults } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import type { Setup } from './setup.js';

function isFilled({ common, sections }: ConfigDocument): boolean {
  return [common, ...sections.values()].some((section) => section.applyTo(emptyTree(), []).children.size > 0);
}

/** Gives each layer, include and `.env` file that a scope was read from, with whether it sets anything. */
function filesOf({ config, configSet }: Setup): Map<string, boolean> {
  const layers = config.documents.flatMap((document) =>
    document.source ? [[document.source.file, isFilled(document)] as const] : [],
  );
  return new Map([...layers, ...configSet.variables.files]);
}

/** An editor or a deployment empties a file before it writes it, and the service must not take that for its config. */
function emptiedFiles(before: Setup, after: Setup): Diagnostic[] {
  const now = filesOf(after);
  // Even if every layer is optional, the service cannot lose them all.
  const hasNoLayerLeft =
    after.module === undefined && !after.config.documents.some((document) => document.source && isFilled(document));
  return [...filesOf(before)].flatMap(([file, wasFilled]): Diagnostic[] => {
    const isLayer = !before.configSet.variables.files.has(file);
    const isEmptied = now.get(file) === false && !after.configSet.mayBeEmptied(file);
    if (!wasFilled || !(isEmptied || (isLayer && hasNoLayerLeft))) return [];
    const hint = isLayer
      ? 'reload when it has been written; if it is meant to be empty, restart'
      : 'reload when it has been written; to do without its variables, delete it';
    return [{ severity: 'error', code: 'empty-file', message: `${file} is now empty`, hint, file }];
  });
}

/** The same holds for the file of a `${file:…}`. */
function emptiedSecrets(before: Setup, after: Setup): Diagnostic[] {
  const faults: Diagnostic[] = [];
  eachLeaf(after.config.root, ({ suppliers, secrets, unset, place }, keys) => {
    const name = suppliers?.find(({ kind }) => kind === 'file')?.name;
    const earlier = name === undefined || secrets || unset ? undefined : nodeAt(before.config.root, keys);
    if (earlier?.kind !== 'leaf' || !earlier.secrets || !earlier.suppliers?.some((one) => one.name === name)) return;
    const path = keys.join('.');
    const hint = 'reload when it has been written; if it may be empty, write ${file:PATH:-}';
    const message = `${path}: the file ${name} is now empty`;
    faults.push(faultAt(place, { severity: 'error', code: 'empty-file', path, message, hint }));
  });
  return faults;
}

/**
 * Gives the faults under each key that can be read in `before` and not in `after`. A map cannot be read once one of its
 * values cannot, so a new value counts too. A new top-level key or resource does not: nothing has needed it yet.
 */
function unreadableKeys(before: ConfigNode, after: ConfigNode, path: readonly string[] = []): Diagnostic[] {
  const isMapOfResources = path.at(-1)?.toLowerCase() === 'resources' && path.length <= 2 && after.kind === 'branch';
  if (path.length > 0 && !isMapOfResources && unsetValues(before, path, 'error').length === 0)
    return unsetValues(after, path, 'error');
  return [...childrenOf(after)].flatMap(([key, child]) => {
    const earlier = childOf(before, key);
    return earlier ? unreadableKeys(earlier, child, [...path, key]) : [];
  });
}

async function lostKeys(before: Setup, after: Setup): Promise<Diagnostic[]> {
  const readable = withAnswers(before.config.root);
  const findLost = (): Diagnostic[] => unreadableKeys(readable, withAnswers(after.config.root));
  const lost = findLost();
  // A resource's secrets are fetched only on demand, so the new reading has not asked for them yet.
  const unfetched = new Set(lost.filter(({ code }) => code === 'unfetched-secret').map(({ path }) => path));
  if (unfetched.size < lost.length) return lost.filter(({ code }) => code !== 'unfetched-secret');
  if (unfetched.size === 0) return [];
  await fetchSecrets(after.config.root, after.secrets, (keys) => unfetched.has(keys.join('.')));
  return findLost();
}

/** Rejects if the application or a loaded module would lose a key or the content of a file. */
export async function refuseLosses(before: Setup, after: Setup): Promise<void> {
  const losses: Diagnostic[][] = [];
  for (const earlier of before.all()) {
    const later = after.of(earlier.module);
    if (later)
      losses.push(await lostKeys(earlier, later), emptiedFiles(earlier, later), emptiedSecrets(earlier, later));
  }
  const faults = distinctFaults(losses.flat());
  if (faults.length === 0) return;
  const { environment } = after.config;
  const masked = after.secrets.maskDiagnostics(faults);
  throw new ConfigError(masked.map((loss) => ({ ...loss, environment })));
}
