import { ConfigSet } from '../config/config-set.js';
import type { ConfigPaths } from '../config/layers.js';
import type { CheckOptions } from '../contract/scope.js';
import { type Diagnostic, faultKey } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import type { ApplicationOptions } from './kernel.js';
import { createKernel } from './resource-scope.js';

export interface ValidateOptions extends ApplicationOptions, CheckOptions {
  /** Default: all that the layers declare. */
  readonly environments?: readonly string[];
}

export interface Validation {
  readonly environments: readonly string[];
  /** Each fault once, with the environments that it touches, in the order of files and lines. */
  readonly diagnostics: readonly Diagnostic[];
}

function byPlace(a: Diagnostic, b: Diagnostic): number {
  const [first, second] = [a.file ?? '', b.file ?? ''];
  return first === second
    ? (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0)
    : first < second
      ? -1
      : 1;
}

/** Checks several environments in one go, reading each file once. It connects to nothing and runs no `init`. */
export async function validateConfig(configPaths: ConfigPaths, options: ValidateOptions = {}): Promise<Validation> {
  const { validateEnvironment } = await import('./validate.js');
  const workingFolder = process.cwd();
  const configSet = new ConfigSet(configPaths, options, workingFolder);
  const hierarchy = await configSet.hierarchy().catch((error: unknown) => {
    if (error instanceof ConfigError) return error;
    throw error;
  });
  if (hierarchy instanceof ConfigError) return { environments: [], diagnostics: hierarchy.diagnostics };

  const named = options.environments ?? [];
  const environments = [...new Set(named.length > 0 ? named : hierarchy.size > 0 ? hierarchy.keys() : ['production'])];
  const parents = new Set(named.length > 0 ? [] : [...hierarchy.values()].map(({ parent }) => parent));
  const faults = new Map<string, Diagnostic & { environments: string[] }>();
  for (const environment of environments) {
    const kernel = createKernel({
      environment,
      configPaths,
      options,
      workingFolder,
      checking: { files: options.files ?? true, configSet },
    });
    const isBase = parents.has(environment) && environment !== 'production';
    for (const found of await validateEnvironment(kernel, undefined, options)) {
      const hint = `other sections inherit from ${environment}, so it may leave this to them`;
      const diagnostic: Diagnostic =
        isBase && found.code === 'missing-option' ? { ...found, severity: 'notice', hint } : found;
      const key = faultKey(diagnostic);
      if (!faults.get(key)?.environments.push(environment))
        faults.set(key, { ...diagnostic, environments: [environment] });
    }
  }
  // What a base section leaves out is said once: as the error, if some child leaves it out too.
  const diagnostics = [...faults.values()].filter(
    (found) => found.severity !== 'notice' || !faults.has(faultKey({ ...found, severity: 'error' })),
  );
  return { environments, diagnostics: diagnostics.sort(byPlace) };
}
