import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { importDefault } from '../../discovery/import-file.js';
import { findCodeFile, listCodeFiles } from '../../disk/find-file.js';
import { resourceName } from '../../text/names.js';

export type Callable = (...args: never[]) => unknown;

/** `FormatDate` and `format-date` are both `formatDate`. */
export const helperName = (stem: string): string =>
  resourceName(stem).replace(/[-_](.)/g, (_, letter: string) => letter.toUpperCase());

/** A broken helper stops only those who call it: it is a function that throws its `fault`. */
async function importHelper(scope: Scope, file: string): Promise<Callable> {
  try {
    const helper = await importDefault(scope, file, 'the helper');
    if (typeof helper === 'function') return helper as Callable;
    const message = `the helper ${file} has no function or class as its default export`;
    throw new BootwrightError({ code: 'invalid-plugin', message, hint: 'export default function () { … }' });
  } catch (fault) {
    const { code, reason, hint } = fault as BootwrightError;
    // A new error, whose stack has the line that called.
    const broken = (): never => {
      throw new BootwrightError({ code, message: reason, hint, cause: fault });
    };
    return Object.assign(broken, { fault });
  }
}

/** The default exports of the files in `folders`, by name. The last folder wins. It never rejects. */
export async function importHelpers(scope: Scope, folders: readonly string[]): Promise<Map<string, Callable>> {
  const helpers = new Map<string, Callable>();
  for (const folder of folders) {
    for (const stem of new Set(listCodeFiles(folder))) {
      const file = findCodeFile(folder, stem);
      if (file) helpers.set(helperName(stem), await importHelper(scope, file));
    }
  }
  return helpers;
}

/** Why those of `helpers` that are broken cannot be used. */
export function faultsOf(helpers: ReadonlyMap<string, Callable>): BootwrightError[] {
  return [...helpers.values()].flatMap((helper) => ('fault' in helper ? [helper.fault as BootwrightError] : []));
}

/**
 * Calls a helper that is a class: its method `name`, or `direct`; without either it gives the instance. That is made
 * once for `instances`, and has its latest caller as the member `role`.
 */
export function callClass(
  Class: Callable,
  instances: Map<unknown, object>,
  { role, caller }: { role: 'view' | 'controller'; caller: object },
  name: string,
  args: readonly unknown[],
): unknown {
  const instance = instances.get(Class) ?? new (Class as unknown as new (caller: object) => object)(caller);
  instances.set(Class, Object.assign(instance, { [role]: caller }));
  const method = [name, 'direct'].map((key) => Reflect.get(instance, key)).find((found) => typeof found === 'function');
  return method ? method.apply(instance, args) : instance;
}
