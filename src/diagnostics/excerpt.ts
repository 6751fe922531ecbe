import { isKeyMaterial, likelySpans, looksRandom, maskSpans, type Span } from './secret-forms.js';
import { isSecretPath, MASK } from './secrets.js';

const WIDTH = 160;
/** Of a longer line, such as minified JSON, only one or two blocks of this size before the fault are searched for a secret key. */
const LOOK_BEHIND = 8192;
const LINES_BEHIND = 200;
const KEY = /[\w.-]+/g;
const STARTS_WITH_KEY = /^\s*(?:[<[]|(?:[-{] *)?["']?[\w.$\\[\]-]+["']?\s*(?::|=(?!=|\s*$)))/;

type LineAt = (line: number) => string;
type NamesSecret = (path: readonly string[]) => boolean;

/** Where the value of the line's first secret key begins. It works on bare text, so also where no tree could be read. */
export function secretStart(line: string, namesSecret: NamesSecret = isSecretPath): number | undefined {
  for (const match of line.matchAll(KEY)) {
    if (!namesSecret(match[0].split('.'))) continue;
    const end = match.index + match[0].length;
    const gap = /^(?:\[\w*\]|["'\]])*\s*(?::?-(?=\S)|[=:>])?\s*/.exec(line.slice(end))?.[0] ?? '';
    const isPath = line[match.index - 1] === '/' || line[end] === '/';
    if (!isPath && line[end] !== '}') return end + gap.length;
  }
  return undefined;
}

const indentOf = (line: string): number => line.length - line.trimStart().length;

/** Where the value begins, or in a line without a key, its text. */
export function valueStart(line: string): number {
  return (STARTS_WITH_KEY.test(line) ? /^[^=:>]*[=:>]\s*/.exec(line)?.[0].length : undefined) ?? indentOf(line);
}

/** Whether the line is nested under a secret key, or goes on with a secret value of several lines. */
function liesUnderSecret(lineAt: LineAt, number: number, line: string): boolean {
  let indent = STARTS_WITH_KEY.test(line) ? indentOf(line) : Infinity;
  // What follows a secret at once, with no key of its own, is more of it.
  let goesOn = indent === Infinity && !/^\s*[\w-]+\.[\w.-]+(?:\s|$)/.test(line);
  for (let above = number - 1; above >= Math.max(1, number - LINES_BEHIND) && indent > 0; above--) {
    const earlier = lineAt(above).slice(0, WIDTH);
    goesOn &&= earlier.trim() !== '';
    if (indentOf(earlier) >= indent || !STARTS_WITH_KEY.test(earlier)) continue;
    const start = secretStart(earlier);
    if (start !== undefined && (goesOn || /^(?:[|>{[].?|["'][^"']*)?\s*$/.test(earlier.slice(start)))) return true;
    [indent, goesOn] = [indentOf(earlier), false];
  }
  return false;
}

/**
 * In `{password:x}` and `{password: a,x}`, YAML reads a secret as a key without a value. This gives such a key, if one
 * begins at `column`, and what to show for it.
 */
export function strayKeyAt(line: string, column: number): { key: string; shown: string } | undefined {
  const before = line.slice(Math.max(0, column - LOOK_BEHIND), column - 1).trimEnd();
  if (before !== '' && !/[{,]/.test(before.slice(-1))) return undefined;
  const key = (line.slice(column - 1, column + LOOK_BEHIND).split(/[,{}[\]]| #/, 1)[0] as string).trim();
  if (key === '' || /:(?:\s|$)|^["']|[ \w]=$/.test(key)) return undefined;
  const name = /^[\w.-]+[:= ]/.exec(key)?.[0];
  const isRest = before.endsWith(',') && secretStart(before.slice(before.lastIndexOf('{') + 1)) !== undefined;
  const shown = name && secretStart(name) ? name + MASK : isRest ? MASK : maskSpans(key, likelySpans(key));
  return shown === key ? undefined : { key, shown };
}

export interface Excerpt {
  readonly excerpt: string;
  readonly excerptColumn: number;
}

/** `text` with its spans masked, and only then cut to a readable width around `column`. */
export function maskedExcerpt(text: string, column: number, spans: readonly Span[]): Excerpt {
  const masked = maskSpans(text, spans);
  const at = Math.min(column - 1, ...spans.filter(({ end }) => end >= column - 1).map(({ start }) => start));
  const before = spans.filter(({ end }) => end <= at);
  const caret = Math.min(maskSpans(text.slice(0, at), before).length, masked.length) + 1;
  const from = masked.length > WIDTH ? Math.max(0, caret - WIDTH / 2) : 0;
  return { excerpt: masked.slice(from, from + WIDTH).trimEnd(), excerptColumn: caret - from };
}

/** Whether the excerpt may have lost the start of its line, and with it the key. */
export function isCut({ excerptColumn }: Excerpt, column: number): boolean {
  return excerptColumn === WIDTH / 2 && column !== excerptColumn;
}

/** A line, or of a long one the part around some faults, with its secrets found. */
interface Stretch {
  readonly text: string;
  /** How many characters of the line lie before it. */
  readonly dropped: number;
  readonly spans: readonly Span[];
  readonly hidesAny: boolean;
  /** What the spans cover, without the names of variables, constants and files, which a message is there to give. */
  readonly hiddenValues: string;
}

/** Masks from the first secret on. */
function readStretch(lineAt: LineAt, line: number, block: number, secretValue: boolean): Stretch {
  const dropped = Math.max(0, (block - 1) * LOOK_BEHIND);
  const text = lineAt(line).slice(dropped, (block + 2) * LOOK_BEHIND);
  let start = secretStart(text) ?? Infinity;
  if (isKeyMaterial(lineAt, line)) start = indentOf(text);
  else if (secretValue || liesUnderSecret(lineAt, line, text)) start = Math.min(start, valueStart(text));
  const random = [...text.matchAll(/(?<=[=:>]\s?["']?)[\w+/-]{16,}=*(?=["'<,;\s]|$)/g)]
    .filter(([run]) => !run.startsWith('/') && looksRandom(run))
    .map(({ index, 0: run }) => ({ start: index, end: index + run.length }));
  const found = [...likelySpans(text), ...random].filter((span) => span.start < start);
  const spans = start < text.length ? [...found, { start, end: text.length }] : found;
  const hidden = spans.map((span) => text.slice(span.start, span.end)).join('\n');
  const hiddenValues = hidden.replace(/\$\{(?:file:[^}]*|(?:\w+:)?[\w.]+)|\b[A-Z]+_[A-Z\d_]+\b/g, ' ');
  return { text, dropped, spans, hidesAny: hidden !== '', hiddenValues };
}

/** One line may have thousands of faults, as in minified JSON, so each stretch of a file is searched once. */
const stretches = new WeakMap<LineAt, Map<string, Stretch>>();

function stretchAt(lineAt: LineAt, line: number, column: number, secretValue: boolean): Stretch {
  const block = Math.floor(column / LOOK_BEHIND);
  const key = `${line} ${block} ${secretValue}`;
  const known = stretches.get(lineAt) ?? new Map<string, Stretch>();
  const stretch = known.get(key) ?? readStretch(lineAt, line, block, secretValue);
  stretches.set(lineAt, known.set(key, stretch));
  return stretch;
}

export function excerptOf(lineAt: LineAt, line: number, column: number, secretValue: boolean): Excerpt {
  const { text, dropped, spans } = stretchAt(lineAt, line, column, secretValue);
  return maskedExcerpt(text, column - dropped, spans);
}

interface Wording {
  readonly message: string;
  readonly hint?: string;
  readonly path?: string;
}

/** Adds its line to a fault. What the line hides, the fault's own words do not give away. */
export function withExcerpt<Fault extends Wording>(
  fault: Fault,
  lineAt: LineAt,
  line: number,
  column: number,
): Fault & Excerpt {
  const secretValue = isSecretPath(fault.path?.split('.') ?? []);
  const excerpt = excerptOf(lineAt, line, column, secretValue);
  const { hidesAny, hiddenValues } = stretchAt(lineAt, line, column, secretValue);
  if (!hidesAny) return { ...fault, ...excerpt };
  const isStray = isKeyMaterial(lineAt, line);
  const isQuoted = (word: string): boolean =>
    (isStray ? /[A-Z\d]/.test(word) : /\d/.test(word) && /[a-z]/i.test(word) && !fault.path?.includes(word)) &&
    hiddenValues.includes(word);
  const { message, hint, path } = fault;
  const stray = strayKeyAt(lineAt(line), column);
  const key = stray && `.${path}`.endsWith(`.${stray.key}`) && stray.key.replace(/\W/g, '\\$&');
  const mask = (text: string): string =>
    (key ? text.replace(new RegExp(`(?<!\\w)${key}(?!\\w)`, 'g'), () => stray.shown) : text).replace(
      /\w{4,}/g,
      (word) => (isQuoted(word) ? MASK : word),
    );
  return {
    ...fault,
    ...excerpt,
    message: mask(message),
    ...(hint && { hint: mask(hint) }),
    ...(path && { path: mask(path) }),
  };
}
