import { validateConfig } from '../../index.js';
import { print, printJson } from '../output.js';
import { githubReport, sarifReport, textReport } from '../reports.js';
import { layersOf, loadOptionsOf, mainFileOf, type Settings } from '../settings.js';

export default async function validate(_args: readonly string[], settings: Settings): Promise<number> {
  const { env, files, requireEnv, strict, format } = settings;
  const validation = await validateConfig(layersOf(settings), {
    ...loadOptionsOf(settings),
    environments: env,
    files,
    requireEnv,
  });
  const failed = validation.diagnostics.some(
    ({ severity }) => severity === 'error' || (strict && severity === 'warning'),
  );
  if (format === 'json') printJson(validation);
  else if (format === 'sarif') printJson(sarifReport(validation, mainFileOf(settings)));
  else print(format === 'github' ? githubReport(validation) : textReport(validation, failed));
  return failed ? 1 : 0;
}
