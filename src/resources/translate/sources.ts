import { readFileSync, realpathSync } from 'node:fs';
import { basename, extname, join, relative, sep } from 'node:path';
import { decode } from '../../config/decode.js';
import type { OptionsContext } from '../../contract/definition.js';
import { formatOrigin } from '../../diagnostics/diagnostic.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { kindOf, listFolder } from '../../disk/find-file.js';
import { tagOf } from '../locale/tags.js';
import { readPattern } from '../log/pcre.js';
import { type Catalogue, Malformed, messagesIn, type ReadOptions, withPlurals } from './catalogue.js';
import { localeIn, localesOf } from './file-locales.js';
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

/** A file that lies among the catalogues, and is not read. */
export interface Skipped {
  readonly file: string;
  /** The format that it seems to have, if that is one which can be read. */
  readonly format: Format | undefined;
}

interface Found {
  readonly loaded: Loaded[];
  readonly skipped: Skipped[];
}

/** What lies in such folders and is no catalogue: notes, templates, backups and code. */
const NO_CATALOGUE =
  /^(?:readme|licen[sc]e|changelog|linguas|makefile)\b|\.(?:md|html?|pot|bak|orig|db|sh|[cm]?js)$|~$/i;

/** The patterns among `ignore`, by their keys. As in Zend, such a key has `regex` in it. */
export function patternsIn(ignore: object = {}): [key: string, written: string][] {
  return Object.entries(ignore).filter(([key, written]) => key.includes('regex') && written);
}

/** One that cannot be read passes over nothing; `validate` reports it. */
export function readIgnored(written: string): RegExp | undefined {
  try {
    return readPattern(written).pattern;
  } catch {
    return undefined;
  }
}

function ignoring(root: string, ignore: object = {}): (path: string) => boolean {
  const patterns = patternsIn(ignore).map(([, written]) => readIgnored(written));
  const starts = Object.entries(ignore).flatMap(([key, start]) => (key.includes('regex') || !start ? [] : start));
  const slashed = (path: string): string => path.replaceAll(sep, '/');
  return (path) =>
    ['.', ...starts].some((start) => slashed(sep + relative(root, path)).includes(`/${start}`)) ||
    patterns.some((pattern) => pattern?.test(slashed(path)));
}

function filesIn(folder: string, isIgnored: (path: string) => boolean, seen = new Set<string>()): string[] {
  // A link may lead back to a folder above it.
  if (seen.has(realpathSync(folder))) return [];
  const above = new Set(seen).add(realpathSync(folder));
  return listFolder(folder)
    .map((name) => join(folder, name))
    .filter((path) => !isIgnored(path))
    .flatMap((path) => (kindOf(path) === 'folder' ? filesIn(path, isIgnored, above) : [path]));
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

/** A file that another beside it stands for: a .po is the source of its .mo and may be the newer, and JSON replaces PHP. */
function isReplaced(file: string): boolean {
  const other = file.replace(/\.mo$/, '.po').replace(/\.php$/, '.json');
  return other !== file && kindOf(other) !== undefined;
}

interface Source {
  readonly file: string;
  readonly format: Format;
  /** The part of its path that may name a locale. */
  readonly name: string;
}

function sourcesAt(path: string, options: TranslateOptions, skipped: Skipped[]): Source[] {
  const adapter = ADAPTERS.find(options.adapter);
  const wanted = adapter === 'array' ? undefined : adapter;
  const isFolder = kindOf(path) === 'folder';
  const files = isFolder
    ? filesIn(path, ignoring(path, tuningOf(options).ignore)).filter((file) => !isReplaced(file))
    : [path];
  return files.flatMap((file) => {
    const format = EXTENSIONS[extname(file).toLowerCase()] ?? (isFolder ? undefined : wanted);
    if (format && (!isFolder || format === (wanted ?? format)))
      return { file, format, name: relative(join(path, isFolder ? '..' : '../..'), file) };
    if (!isFolder || !NO_CATALOGUE.test(basename(file))) skipped.push({ file, format });
    return [];
  });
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

/** `locale` is that of the translator, where it is known. */
export async function loadCatalogues(context: OptionsContext<TranslateOptions>, locale?: string): Promise<Found> {
  const { options, originOf } = context;
  const content = options.content ?? options.data;
  if (typeof content === 'object' && !Array.isArray(content))
    return { loaded: [{ locale: undefined, catalogue: { messages: withPlurals(messagesIn(content)) } }], skipped: [] };
  const { loaded, skipped }: Found = { loaded: [], skipped: [] };
  const paths = pathsOf(context);
  const sources = paths.flatMap(({ path, isOptional }) => {
    if (kindOf(path)) return sourcesAt(path, options, skipped);
    const php = path.replace(/\.json$/, '.php');
    if (isOptional && kindOf(php)) skipped.push({ file: php, format: undefined });
    if (isOptional) return [];
    const origin = formatOrigin(originOf(options.content ? 'content' : 'data'));
    const message = `the catalogue ${path} does not exist${origin && `\n  --> ${origin}`}`;
    throw new BootwrightError({ code: 'missing-path', message, hint: 'create it, or correct the path' });
  });
  const tuning = tuningOf(options);
  const scan = SCANS.find(tuning.scan);
  const isOnlyFile = !scan && !Array.isArray(content) && sources[0]?.file === paths[0]?.path;
  const stated = isOnlyFile && options.locale && options.locale !== 'auto' ? tagOf(options.locale) : undefined;
  const expected = [locale ?? [], options.fallback ?? [], ...Object.entries(options.route ?? {})].flat();
  const scanned = localesOf(
    sources.map(({ name }) => name),
    scan,
    expected.flatMap((name) => tagOf(name) ?? []),
  );
  for (const [index, { file, format }] of sources.entries()) {
    const { catalogue, guessedAt } = await read(file, format, tuning);
    loaded.push({ locale: stated ?? scanned[index] ?? localeIn(catalogue.language ?? ''), catalogue, guessedAt });
  }
  return { loaded, skipped };
}
