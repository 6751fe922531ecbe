import { basename, dirname, resolve } from 'node:path';
import { unsetValues } from '../config/expand.js';
import { type Branch, childOf } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { Schema } from '../contract/standard-schema.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { importFault } from '../diagnostics/import-fault.js';
import { findCodeFile, kindOf } from '../disk/find-file.js';
import type { Plugin } from '../plan/catalog.js';
import { resourceName } from '../text/names.js';
import { didYouMean } from '../text/spelling.js';
import { Bootstrap } from './bootstrap.js';
import type { Given } from './given.js';
import type { Exports } from './import-file.js';

export interface BootstrapFile {
  readonly file: string;
  readonly exportName: string;
  readonly Class: typeof Bootstrap;
  /** Checks the application's own keys. */
  readonly schema?: Schema;
}

export interface Method extends Plugin {
  /** `_initName`, as written. */
  readonly key: string;
}

interface Search {
  readonly root: Branch;
  readonly applicationPath: string;
  /** A module's Bootstrap is found there without any config. */
  readonly moduleFolder?: string;
}

function locate(
  { root, applicationPath, moduleFolder }: Search,
  { trustDisk, goesOnPastFaults }: Given,
  diagnostics: Diagnostic[],
): string | undefined {
  const node = childOf(root, 'bootstrap');
  const written = node?.kind === 'branch' ? childOf(node, 'path') : node;
  if (written?.kind !== 'leaf' || written.text === '' || written.value === false)
    return moduleFolder && findCodeFile(moduleFolder, 'Bootstrap');
  const path = node === written ? 'bootstrap' : 'bootstrap.path';
  if (written.unset) {
    // `validate` reports an unset variable by itself.
    if (!goesOnPastFaults) diagnostics.push(...unsetValues(written, [path], 'error'));
    return undefined;
  }
  const places = [moduleFolder ?? applicationPath, applicationPath].map((base) => resolve(base, written.text));
  const isPhp = /\.php$/i.test(written.text);
  for (const file of places) {
    const found =
      !isPhp && kindOf(file) === 'file' ? file : findCodeFile(dirname(file), basename(file).replace(/\.\w+$/, ''));
    if (found) return found;
  }
  const fault = isPhp
    ? ({
        severity: 'notice',
        code: 'php-only',
        message: `${path}: is skipped, because it is PHP`,
        hint: 'a Bootstrap.ts or Bootstrap.js beside it would be used',
      } as const)
    : ({
        severity: trustDisk ? 'error' : 'notice',
        code: 'missing-path',
        message: `${path}: the file ${places[0]} does not exist`,
        hint: 'create it, or correct the path',
      } as const);
  diagnostics.push(faultAt(written.place, { ...fault, path }));
  return moduleFolder && isPhp ? findCodeFile(moduleFolder, 'Bootstrap') : undefined;
}

/** By its methods, not by `instanceof`: a file may have been given another copy of the package. */
function isBootstrapClass(value: unknown): value is typeof Bootstrap {
  return typeof value === 'function' && typeof value.prototype?.getClassResourceNames === 'function';
}

export async function importBootstrap(
  search: Search,
  given: Given,
  diagnostics: Diagnostic[],
): Promise<BootstrapFile | undefined> {
  const file = locate(search, given, diagnostics);
  if (!file) return undefined;
  let exports: Exports;
  try {
    exports = await given.importFile(file);
  } catch (error) {
    diagnostics.push(importFault('the Bootstrap file', file, error, given.secrets.mask));
    return undefined;
  }
  const named = childOf(childOf(search.root, 'bootstrap'), 'class');
  const name = named?.kind === 'leaf' && Object.hasOwn(exports, named.text) ? named.text : 'default';
  // Zend's `class = Bootstrap` names no export, and means the default one.
  const meant = named?.kind === 'leaf' && name === 'default' && didYouMean(named.text, Object.keys(exports));
  if (named && meant) {
    const fault = { path: 'bootstrap.class', message: 'bootstrap.class: there is no such export', hint: meant };
    diagnostics.push(faultAt(named.place, { severity: 'warning', code: 'invalid-option', ...fault }));
  }
  const schema = exports.schema as Schema | undefined;
  // A file may be there for its schema alone.
  const Class = exports[name] ?? (schema && !named ? Bootstrap : undefined);
  if (isBootstrapClass(Class)) return { file, exportName: name, Class, schema };
  const wanted = named?.kind === 'leaf' ? `${named.text} or default` : 'default';
  const message = `${file} has no ${wanted} export that extends Bootstrap`;
  const hint = "import { Bootstrap } from 'bootwright', and export default class extends Bootstrap { … }";
  diagnostics.push({ severity: 'error', code: 'invalid-bootstrap', message, hint, file });
  return undefined;
}

/** The `_init` methods as resources, by lower-case name: in the order written, a base class's first. */
export function methodsOf(bootstrap: Bootstrap, source: string): Map<string, Method> {
  const owners: object[] = [];
  for (let owner: object | null = bootstrap; owner; owner = Object.getPrototypeOf(owner)) owners.unshift(owner);
  const methods = new Map<string, Method>();
  for (const key of owners.flatMap((owner) => Object.getOwnPropertyNames(owner))) {
    const method: unknown = /^_init./.test(key) ? Reflect.get(bootstrap, key) : undefined;
    if (typeof method !== 'function') continue;
    const name = resourceName(key.slice('_init'.length));
    methods.set(name.toLowerCase(), {
      name,
      key,
      kind: 'method',
      source,
      definition: { init: (context) => method.call(bootstrap, context) },
    });
  }
  return methods;
}
