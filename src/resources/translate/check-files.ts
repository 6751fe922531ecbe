import type { FileCheckContext, OptionFault } from '../../contract/definition.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { kindOf } from '../../disk/find-file.js';
import { ADAPTERS, type TranslateOptions, tuningOf, tuningPath } from './options.js';
import { loadCatalogues, pathsOf, patternsIn, readIgnored, type Skipped } from './sources.js';

function faultOf({ file, format }: Skipped, adapter: string | undefined): OptionFault | undefined {
  if (file.endsWith('.php')) {
    const [message, hint] = [`${file} is skipped, because it is PHP`, 'put a JSON file of the same name beside it'];
    // That adapter has its own notice.
    return ADAPTERS.find(adapter) === 'array' ? undefined : { severity: 'notice', code: 'php-only', message, hint };
  }
  const [why, hint] = format
    ? [`the adapter is ${adapter}`, 'remove the adapter, so that each file is read by its extension']
    : [
        'its extension is that of no JSON, INI, CSV or gettext catalogue',
        'convert or rename it, or list it under ignore',
      ];
  return { severity: 'warning', code: 'unsupported', message: `${file} is not read: ${why}`, hint };
}

/** A library that is not installed where `validate` runs is no fault of the config, but leaves the catalogues unchecked. */
function faultOfReading({ code, reason, hint }: BootwrightError): OptionFault {
  if (code !== 'missing-driver') return { code, message: reason, hint };
  return { severity: 'warning', code, message: `the catalogues are not checked, because ${reason}`, hint };
}

export async function checkCatalogues(context: FileCheckContext<TranslateOptions>): Promise<void> {
  const { options, report } = context;
  for (const [key, written] of patternsIn(tuningOf(options).ignore)) {
    if (readIgnored(written)) continue;
    const [message, hint] = [
      'is no pattern that JavaScript reads, and passes over nothing',
      'write one such as "/\\.bak$/"',
    ];
    report([...tuningPath(options, 'ignore'), key], { severity: 'warning', code: 'invalid-option', message, hint });
  }
  const option = options.content ? 'content' : 'data';
  const missing = pathsOf(context).filter(({ path, isOptional }) => !isOptional && !kindOf(path));
  for (const { path } of missing) context.expectPath(option, path, /\.\w+$/.test(path) ? 'file' : 'folder');
  if (missing.length > 0) return;
  const found = await loadCatalogues(context).catch((error: unknown) => {
    if (!(error instanceof BootwrightError)) throw error;
    report(option, faultOfReading(error));
  });
  for (const { guessedAt } of found?.loaded ?? []) {
    const message = `${guessedAt} holds bytes that are not UTF-8; they were read as Windows-1252`;
    if (guessedAt) report(option, { severity: 'warning', code: 'not-utf8', message, hint: 'save it as UTF-8' });
  }
  for (const skipped of found?.skipped ?? []) {
    const fault = faultOf(skipped, options.adapter);
    if (fault) report(option, fault);
  }
}
