import { readFileSync, realpathSync } from 'node:fs';
import { basename, extname, join, relative, sep } from 'node:path';
import { decode } from '../../config/decode.js';
import type { OptionsContext } from '../../contract/definition.js';
import { formatOrigin } from '../../diagnostics/diagnostic.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { kindOf, listFolder } from '../../plugins/find-file.js';
import { isKnownTag, tagOf } from '../locale/tags.js';
import { type Catalogue, Malformed, messagesIn, type ReadOptions, withPlurals } from './catalogue.js';
import { ADAPTERS, SCANS, type TranslateOptions, tuningOf } from './options.js';

type Reader = (bytes: Buffer, options: ReadOptions) => Catalogue | Promise<Catalogue>;

const READERS = {
  json: () => import('./formats/json.js'),
  ini: () => import('./formats/ini.js'),
  csv: () => import('./formats/csv.js'),
  gettext: () => import('./formats/gettext.js'),
} satisfies Record<string, () => Promise<{ default: Reader }>>;

type Format = keyof typeof READERS;

const EXTENSIONS: Readonly<Record<string, Format>> = {
  '.json': 'json',
  '.ini': 'ini',
  '.csv': 'csv',
  '.tsv': 'csv',
  '.mo': 'gettext',
  '.po': 'gettext',
};

/** A catalogue without a locale is that of the translator. */
export interface Loaded {
  readonly locale: string | undefined;
  readonly catalogue: Catalogue;
  /** The first place where it is not UTF-8, and was read as Windows-1252. */
  readonly guessedAt?: string;
}

const localeIn = (name: string): string | undefined => {
  const tag = /^[a-z]{2,3}(?:[-_][a-z]{4})?(?:[-_](?:[a-z]{2}|\d{3}))?(?:[.@].*)?$/i.test(name) && tagOf(name);
  return tag && isKnownTag(tag) ? tag : undefined;
};

/** `de_DE.json`, `shop.de_DE.json`, `shop-de.json` and `de.shop.json`. */
function localeOfName(file: string): string | undefined {
  const stem = basename(file, extname(file));
  const endings = [...stem.matchAll(/(?:^|[._-])(?=(.+))/g)].map((match) => match[1] as string);
  return [...endings.filter((ending) => !ending.includes('.')), ...stem.split('.')].map(localeIn).find(Boolean);
}

function filesIn(folder: string, ignored: readonly string[], seen = new Set<string>()): string[] {
  // A link may lead back to a folder above it.
  if (seen.has(realpathSync(folder))) return [];
  const above = new Set(seen).add(realpathSync(folder));
  return listFolder(folder)
    .filter((name) => !ignored.some((start) => name.startsWith(start)))
    .map((name) => join(folder, name))
    .flatMap((path) => (kindOf(path) === 'folder' ? filesIn(path, ignored, above) : [path]));
}

async function read(file: string, format: Format, options: ReadOptions): Promise<Omit<Loaded, 'locale'>> {
  const reader: Reader = (await READERS[format]()).default;
  try {
    const bytes = readFileSync(file);
    // A gettext file names its own encoding.
    const [line] = format === 'gettext' ? [] : decode(bytes).guessedLines;
    return { catalogue: await reader(bytes, options), guessedAt: line ? formatOrigin({ file, line }) : undefined };
  } catch (error) {
    if (!(error instanceof Malformed)) throw error;
    throw new BootwrightError({
      code: 'invalid-catalogue',
      message: `${formatOrigin({ file, line: error.line })}: ${error.message}`,
      hint: `correct this ${format} catalogue`,
    });
  }
}

async function loadPath(path: string, options: TranslateOptions): Promise<Loaded[]> {
  const tuning = tuningOf(options);
  const adapter = ADAPTERS.find(options.adapter);
  const wanted = adapter === 'array' ? undefined : adapter;
  const scan = SCANS.find(tuning.scan);
  const isFolder = kindOf(path) === 'folder';
  const ignored = ['.', ...Object.values(tuning.ignore ?? []).filter(Boolean)];
  const loaded: Loaded[] = [];
  for (const file of isFolder ? filesIn(path, ignored) : [path]) {
    const format = EXTENSIONS[extname(file).toLowerCase()] ?? (isFolder ? undefined : wanted);
    if (!format || (isFolder && format !== (wanted ?? format))) continue;
    // A .po file is the source of the .mo beside it, and may be the newer.
    if (isFolder && /\.mo$/.test(file) && kindOf(file.replace(/mo$/, 'po'))) continue;
    const { catalogue, guessedAt } = await read(file, format, tuning);
    const folders = relative(join(path, isFolder ? '..' : '../..'), file)
      .split(sep)
      .slice(0, -1);
    const [byFolder, byName] = [folders.map(localeIn).findLast(Boolean), localeOfName(file)];
    const scanned = scan === 'filename' ? (byName ?? byFolder) : (byFolder ?? byName);
    const isOnlyFile = !isFolder && !scan && !Array.isArray(options.content ?? options.data);
    const stated = isOnlyFile && options.locale && options.locale !== 'auto' ? tagOf(options.locale) : undefined;
    loaded.push({ locale: stated ?? scanned ?? localeIn(catalogue.language ?? ''), catalogue, guessedAt });
  }
  return loaded;
}

/** A catalogue that is PHP stands for a JSON file of the same name, and is skipped if there is none. */
export function pathsOf({
  options,
  resolvePath,
}: OptionsContext<TranslateOptions>): { path: string; isOptional: boolean }[] {
  const source = options.content ?? options.data;
  const written = typeof source === 'string' || Array.isArray(source) ? [source].flat().filter(Boolean) : [];
  if (source === undefined) return [{ path: resolvePath('languages'), isOptional: true }];
  return written.map((path) => ({
    path: resolvePath(path.replace(/\.php$/, '.json')),
    isOptional: path.endsWith('.php'),
  }));
}

export async function loadCatalogues(context: OptionsContext<TranslateOptions>): Promise<Loaded[]> {
  const { options, originOf } = context;
  const source = options.content ?? options.data;
  if (typeof source === 'object' && !Array.isArray(source))
    return [{ locale: undefined, catalogue: { messages: withPlurals(messagesIn(source)) } }];
  const loaded: Loaded[] = [];
  for (const { path, isOptional } of pathsOf(context)) {
    if (kindOf(path)) loaded.push(...(await loadPath(path, options)));
    else if (!isOptional) {
      const origin = formatOrigin(originOf(options.content ? 'content' : 'data'));
      const message = `the catalogue ${path} does not exist${origin && `\n  --> ${origin}`}`;
      throw new BootwrightError({ code: 'missing-path', message, hint: 'create it, or correct the path' });
    }
  }
  return loaded;
}
