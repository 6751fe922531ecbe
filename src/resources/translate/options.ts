import * as z from 'zod/mini';
import type { CheckContext } from '../../contract/definition.js';
import { Choices } from '../choices.js';
import { flag, option, text, texts } from '../fields.js';
import { checkTag } from '../locale/tags.js';
import { priorityOf } from '../log/levels.js';

const content = option(
  z.union([text, texts, z.record(text, z.unknown())]),
  'A catalogue, a folder of them, a list of either, or the messages themselves. Default: APPLICATION_PATH/languages.',
);

const TUNING = {
  scan: option(text, "Whether a file's locale is its directory's name or its filename. Default: either."),
  ignore: option(
    z.union([texts, z.record(text, text)]),
    'Beginnings of names that a scan passes over; under a key with regex in it, a pattern for paths.',
  ),
  delimiter: option(text, 'CSV: default ; or else a tab or a comma.'),
  enclosure: option(text, 'CSV: default ".'),
  logUntranslated: option(flag, 'Logs each id that has no text, once.'),
  logMessage: option(text, 'The line for that, with %message% and %locale%.'),
  logPriority: option(text, 'Its level. Default: notice.'),
};

const FIELDS = {
  adapter: option(text, 'json, ini, csv or gettext. Default: each file by its extension.'),
  content,
  data: content,
  locale: option(text, "The locale to translate to, and that of a single file. Default: the locale resource's."),
  fallback: option(texts, 'Locales to try where that one has no text.'),
  route: option(z.record(text, text), 'For a locale, the one to try next.'),
  ...TUNING,
  options: option(z.looseObject(TUNING), 'Zend also takes scan and the options after it here.'),
};

export const schema = z.looseObject(FIELDS);

export type TranslateOptions = z.output<typeof schema>;

export const ADAPTERS = new Choices('adapter', /^zendtranslate(?:adapter|an)/, {
  json: 'json',
  ini: 'ini',
  csv: 'csv',
  gettext: 'gettext',
  array: 'array',
} as const);

export const SCANS = new Choices('scan', /^zendtranslatelocale/, {
  directory: 'directory',
  filename: 'filename',
} as const);

export function tuningOf(options: TranslateOptions): z.output<z.ZodMiniObject<typeof TUNING>> {
  return { ...options, ...options.options };
}

/** Where an option that may also stand under `options` was set. */
export const tuningPath = ({ options }: TranslateOptions, name: keyof typeof TUNING): string[] =>
  options?.[name] === undefined ? [name] : ['options', name];

export function checkTranslate(context: CheckContext<TranslateOptions>): void {
  const { options, report } = context;
  if (options.adapter && ADAPTERS.check(context, 'adapter', options.adapter) === 'array') {
    const source = options.content ?? options.data;
    const [message, hint] = ['catalogues that are PHP arrays are skipped', 'put a JSON file beside each'];
    if (typeof source !== 'object' || Array.isArray(source))
      report('adapter', { severity: 'notice', code: 'php-only', message, hint });
  }
  if (options.content !== undefined && options.data !== undefined) {
    const [message, hint] = ['is ignored, since content is set too', 'list both in content'];
    report('data', { severity: 'warning', code: 'conflicting-options', message, hint });
  }
  const { scan, logPriority } = tuningOf(options);
  if (logPriority && priorityOf(logPriority) === undefined) {
    const [message, hint] = ['is no level, so notice is used', 'write one such as warn, or its number'];
    report(tuningPath(options, 'logPriority'), { severity: 'warning', code: 'invalid-option', message, hint });
  }
  if (scan && !/^(?:null|false|off|no|none|0)$/i.test(scan)) SCANS.check(context, tuningPath(options, 'scan'), scan);
  checkTag(context, 'locale', options.locale);
  for (const [index, locale] of (options.fallback ?? []).entries()) checkTag(context, ['fallback', index], locale);
  for (const [from, to] of Object.entries(options.route ?? {}))
    for (const locale of [from, to]) checkTag(context, ['route', from], locale);
}
