import type { ConfigPaths } from '../config/layers.js';
import { Secrets } from '../config/secrets.js';
import { type Diagnostic, faultKey, isError } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import { validateEnvironment } from '../validate/environment.js';
import { foldConstants, worseThan } from '../validate/one-cause.js';
import { leftToChildren } from '../validate/sections.js';
import { surveyEnvironments, type ValidateOptions } from './survey.js';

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

/** Environments may have different words for one unknown key. */
function keyOf(found: Diagnostic): string {
  const isOfKey = found.code === 'unknown-option' && !/: (?:its|the parameter|a parameter) /.test(found.message);
  return faultKey(isOfKey ? { ...found, message: found.path ?? '' } : found);
}

export async function validateConfig(configPaths: ConfigPaths, options: ValidateOptions): Promise<Validation> {
  const survey = await surveyEnvironments(configPaths, options).catch((error: unknown) => {
    if (error instanceof ConfigError) return error;
    throw error;
  });
  if (survey instanceof ConfigError)
    return { environments: [], diagnostics: new Secrets(options).maskDiagnostics(survey.diagnostics) };

  const { environments, bases } = survey;
  const faults = new Map<string, Diagnostic & { environments: string[] }>();
  for (const environment of environments) {
    const kernel = survey.kernelFor(environment);
    for (const diagnostic of await validateEnvironment(kernel, undefined, options, bases.has(environment))) {
      const key = keyOf(diagnostic);
      const known = faults.get(key)?.environments;
      if (!known) faults.set(key, { ...diagnostic, environments: [environment] });
      else if (known.at(-1) !== environment) known.push(environment);
    }
  }
  // What a base section leaves out is said once: as the error, if some child leaves it out too.
  const diagnostics = [...faults.values()].filter(
    (found) => !worseThan(found).some((severity) => faults.has(keyOf({ ...found, severity }))),
  );
  // So may it leave the `pluginPaths` of a resource to them.
  const isUnknown = (found: Diagnostic): boolean => found.code === 'unknown-resource' && isError(found);
  const stillUnknown = new Set(
    diagnostics
      .filter((fault) => isUnknown(fault) && fault.environments.some((name) => !bases.has(name)))
      .map(({ path }) => path),
  );
  const judged = diagnostics.map((fault) =>
    isUnknown(fault) && !stillUnknown.has(fault.path) ? leftToChildren(fault) : fault,
  );
  return { environments, diagnostics: foldConstants(judged).sort(byPlace) };
}
