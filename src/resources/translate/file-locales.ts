// Tells the locale of a catalogue from its path. Many short words are also the code of a language.
import { basename, dirname, extname, sep } from 'node:path';
import { isKnownTag, tagOf } from '../locale/tags.js';

const SHAPE = /^([a-z]{2,3})(?:[-_]([a-z]{4}))?(?:[-_]([a-z]{2}|\d{3}))?(?:[.@].*)?$/i;
/** As in `log-in`, `user-id` and `to-do`. */
const WORDS = /^(?:am|as|be|he|hi|hr|id|in|is|it|mr|ms|my|no|or|os|so|to)$/i;

const names: Partial<Record<'script' | 'region', Intl.DisplayNames>> = {};

function exists(type: 'script' | 'region', code: string | undefined): boolean {
  names[type] ??= new Intl.DisplayNames('en', { type, fallback: 'none' });
  return code === undefined || names[type].of(code) !== undefined;
}

export function localeIn(name: string): string | undefined {
  const tag = SHAPE.test(name) ? tagOf(name) : undefined;
  if (!tag || !isKnownTag(tag)) return undefined;
  const { script, region } = new Intl.Locale(tag);
  return exists('script', script) && exists('region', region) ? tag : undefined;
}

interface Candidate {
  readonly locale: string;
  readonly isFolder: boolean;
  /** It may as well be a word. */
  readonly isDoubtful: boolean;
  readonly isWord: boolean;
  /** The path without it, which the same catalogue in another language shares. */
  readonly pattern: string;
}

/** `part` is a whole name, or what dots set off in one, unless it `isJoined` by a dash or an underscore. */
function candidateOf(part: string, pattern: string, isFolder: boolean, isJoined = false): Candidate[] {
  const locale = localeIn(part);
  if (!locale) return [];
  const [, language = '', script, region] = SHAPE.exec(part) ?? [];
  const isSpeltOut = script !== undefined || (region !== undefined && region === region.toUpperCase());
  const usual = new Intl.Locale(language).maximize();
  const isAlias = usual.language !== language.toLowerCase();
  const isPhrase = region?.toUpperCase() !== usual.region;
  const isWord = !isSpeltOut && WORDS.test(language) && (region === undefined ? isJoined : isPhrase);
  const isDoubtful = isWord || (!isSpeltOut && language.length === 3 && (isJoined || isAlias));
  return [{ locale, isFolder, isDoubtful, isWord, pattern }];
}

/** The folders from the innermost, and then `de_DE.json`, `shop.de_DE.json`, `shop-de.json`, `de.shop.json`, `de_shop.json`. */
function candidatesIn(path: string): Candidate[] {
  const folders = dirname(path).split(sep);
  const inFolders = folders.flatMap((name, depth) =>
    candidateOf(name, `${folders.slice(0, depth).join(sep)}${sep}*${sep}`, true),
  );
  const stem = basename(path, extname(path));
  const inName = (start: number, end: number, isJoined: boolean): Candidate[] =>
    candidateOf(
      stem.slice(start, end),
      `${dirname(path)}${sep}${stem.slice(0, start)}*${stem.slice(end)}`,
      false,
      isJoined,
    );
  const endings = [...stem.matchAll(/(^|[._-])(?=([^.]+)$)/g)].flatMap(([, joint, ending = '']) =>
    inName(stem.length - ending.length, stem.length, joint === '-' || joint === '_'),
  );
  const dotted = [...stem.matchAll(/[^.]+(?=\.)/g)].flatMap((part) =>
    inName(part.index, part.index + part[0].length, false),
  );
  const joints = [...stem.matchAll(/[_-]/g)].reverse();
  return [...inFolders.reverse(), ...endings, ...dotted, ...joints.flatMap(({ index }) => inName(0, index, true))];
}

const languageOf = (tag: string): string | undefined => tag.split('-')[0];

/**
 * For each path, the locale that it names. Where `scan` does not ask for it, what may be a word counts only if that
 * language is `expected`, or has other catalogues, or the same name is there for another language.
 */
export function localesOf(
  paths: readonly string[],
  scan: 'directory' | 'filename' | undefined,
  expected: readonly string[],
): (string | undefined)[] {
  const found = paths.map(candidatesIn);
  const all = found.flat();
  const sure = found.flatMap((candidates) => candidates.find(({ isDoubtful }) => !isDoubtful)?.locale ?? []);
  const languages = new Set([...expected, ...sure].map(languageOf));
  const isAskedFor = ({ isFolder }: Candidate): boolean => scan === (isFolder ? 'directory' : 'filename');
  const counts = (one: Candidate): boolean =>
    !one.isDoubtful ||
    isAskedFor(one) ||
    languages.has(languageOf(one.locale)) ||
    all.some((other) => other.pattern === one.pattern && other.locale !== one.locale && !(other.isWord && one.isWord));
  return found.map((candidates) => {
    const counted = candidates.filter(counts);
    const first = scan ? counted.filter(isAskedFor) : counted;
    const surest = (some: Candidate[]): Candidate | undefined => some.find(({ isDoubtful }) => !isDoubtful);
    return (surest(first) ?? first[0] ?? surest(counted) ?? counted[0])?.locale;
  });
}
