// A file that the host runs gets its imports from the host. This file says whether the host would get the right ones.
import { realpathSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { findPackageFolder } from '../../disk/package-folders.js';
import { isCode, isTypeScript } from '../files/kinds.js';
import { declaredFormatOf, manifestOf } from '../files/manifest.js';
import { PACKAGE } from '../files/own-packages.js';
import { canRequireEs, hasCompiler, isBun, type Verb } from '../host/abilities.js';
import { requiresTypeScript } from '../host/hooks.js';
import { isRequired, resolveByRequire, urlOf } from '../host/modules.js';
import type { Target } from '../inspect/resolve.js';
import { sourceOf } from '../inspect/source.js';
import { hasTopLevelAwait } from '../inspect/top-level-await.js';
import { type Edge, isEsToHost, isUserCode } from './graph.js';

/** Says whether the host would give the file the copy of Bootwright that is running. */
export function getsThisCopy(file: string, verb: Verb): boolean {
  const own = manifestOf(dirname(file));
  const folder = own?.name === PACKAGE ? own.folder : findPackageFolder(PACKAGE, file);
  const running = import.meta.url ?? '';
  if (!folder || !running.startsWith(urlOf(join(realpathSync(folder), 'dist', sep)))) return false;
  const getsCommonJs = verb === 'require' && resolveByRequire(PACKAGE, file)?.endsWith('.cjs') === true;
  return getsCommonJs === running.endsWith('.cjs');
}

/** Says whether the host's `require` in the file `from` can take the format of the user's `file`. */
function canRequire(file: string, from: string): boolean {
  const source = sourceOf(file);
  if (!isEsToHost(source)) return true;
  // Whether Node could strip the types of a required file shows only when the one that requires it is running.
  const isReadable = hasCompiler(from) || (canRequireEs() && !isTypeScript(file));
  return isReadable && !hasTopLevelAwait(source);
}

function requireFollows(from: string, { specifier, isDynamic }: Edge, target: Target): boolean {
  const found = resolveByRequire(specifier, from);
  if (!found) return false;
  if (found !== target.file && !target.isLibrary && !hasCompiler(from)) return false;
  // The hook would turn the import into a `require`, and so run an ES module a second time.
  if (!isDynamic && requiresTypeScript(from) && isCode(found) && declaredFormatOf(found) === 'module')
    return isRequired(found);
  return !isUserCode(target) || canRequire(target.file, from);
}

/** Says whether the host would follow an edge of the file `from` to what its author means. */
export function hostFollows(from: string, edge: Edge): boolean {
  const { specifier, verb, target } = edge;
  if (specifier === PACKAGE) return getsThisCopy(from, verb);
  // What is missing may be optional, or known to a hook of the host.
  if (!target || isBun()) return true;
  return verb === 'import' ? target.isExact || hasCompiler(from) : requireFollows(from, edge, target);
}
