import type { ResourceContext } from '../../contract/definition.js';
import { requireTag } from '../locale/tags.js';
import { LEVEL_NAMES, type LEVELS, type Log, priorityOf } from '../log/levels.js';
import { Library } from './library.js';
import { type TranslateOptions, tuningOf } from './options.js';
import { loadCatalogues } from './sources.js';
import { Translator } from './translator.js';

const MOST_MISSES = 10_000;

function missLogger(log: Log, options: TranslateOptions): (id: string, locale: string) => void {
  const { logMessage, logPriority = '' } = tuningOf(options);
  const level = (LEVEL_NAMES[priorityOf(logPriority) ?? -1] ?? 'notice') as keyof typeof LEVELS;
  const told = new Set<string>();
  return (id, locale) => {
    const key = `${locale} ${id}`;
    if (told.has(key) || told.size >= MOST_MISSES) return;
    told.add(key);
    const message = logMessage?.replace(/%message%|%locale%/g, (name) => (name === '%locale%' ? locale : id));
    log[level]({ locale, id }, message || 'untranslated message');
  };
}

export async function openTranslator(context: ResourceContext<TranslateOptions>): Promise<Translator> {
  const { options, deps } = context;
  const isStated = options.locale && !/^auto$/i.test(options.locale);
  const locale = requireTag(String(isStated ? options.locale : (deps.locale ?? 'auto')));
  const routes = Object.entries(options.route ?? {}).map(([from, to]) => [requireTag(from), requireTag(to)] as const);
  const library = new Library((options.fallback ?? []).filter(Boolean).map(requireTag), new Map(routes));
  for (const loaded of (await loadCatalogues(context, locale)).loaded)
    library.add(loaded.locale ?? locale, loaded.catalogue);
  const logs = tuningOf(options).logUntranslated && deps.log;
  return new Translator(library, locale, logs ? missLogger(deps.log as Log, options) : undefined);
}
