import { validateEnvironment } from '../application/validate.js';
import type { ConfigPaths } from '../config/layers.js';
import { Secrets } from '../config/secrets.js';
import { type Diagnostic, faultKey } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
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

function leftToChildren(fault: Diagnostic): Diagnostic {
  const hint = `other sections inherit from ${fault.environment}, so it may leave this to them`;
  return { ...fault, severity: 'notice', hint };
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
    const isBase = bases.has(environment);
    for (const found of await validateEnvironment(survey.kernelFor(environment), undefined, options)) {
      const diagnostic: Diagnostic =
        isBase && ['missing-option', 'unknown-path'].includes(found.code) ? leftToChildren(found) : found;
      const key = faultKey(diagnostic);
      if (!faults.get(key)?.environments.push(environment))
        faults.set(key, { ...diagnostic, environments: [environment] });
    }
  }
  // What a base section leaves out is said once: as the error, if some child leaves it out too.
  const diagnostics = [...faults.values()].filter(
    (found) => found.severity !== 'notice' || !faults.has(faultKey({ ...found, severity: 'error' })),
  );
  // So may it leave the `pluginPaths` of a resource to them.
  const unknown = diagnostics.filter(({ code }) => code === 'unknown-resource');
  const stillUnknown = new Set(
    unknown.filter((fault) => fault.environments.some((name) => !bases.has(name))).map(({ path }) => path),
  );
  const judged = diagnostics.map((fault) =>
    unknown.includes(fault) && !stillUnknown.has(fault.path) ? leftToChildren(fault) : fault,
  );
  return { environments, diagnostics: judged.sort(byPlace) };
}
