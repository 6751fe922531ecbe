import { type Constants, computeBits } from '../constants.js';
import { CURLY_QUOTES, RUNAWAY_QUOTE, syntaxError } from '../document.js';
import { createLeaf, type Leaf, type Part } from '../node.js';
import { leafOfParts, PlaceholderReader, unreplacedStart, withWarnings } from '../placeholders.js';
import { bareValue } from '../scalars.js';
import type { Place, Source, Warning } from '../source.js';

type Token =
  | { readonly kind: 'word' | 'space' | 'single'; readonly text: string }
  | { readonly kind: 'double' | 'placeholder'; readonly parts: Part[] };

const SPACE = /[ \t]+/y;
const WORD = /[^ \t\n;"](?:[^ \t\n;"'$]|\$(?!\{))*/y;
const DOUBLE_QUOTED_RUN = /[^"\\$]+/y;
const REST_IS_BLANK = /[ \t]*(?:\n|$)/y;
const NEXT_STATEMENT = /\n[ \t]*(?:\[[^\n\]]*\][ \t]*\n|[\w.\\[\]-]+[ \t]*=)/;
const CONSTANT_NAME = /^[A-Z][A-Z0-9]*(?:_[A-Z0-9]+)+$|^[A-Z]{3,}$/;

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

function unclosed(source: Source, at: number): Error {
  const quote = source.text[at];
  return syntaxError(source, at, `this ${quote} is never closed`, `add the closing ${quote}`);
}

function readDoubleQuoted(source: Source, start: number, parts: Part[], reader: PlaceholderReader): number {
  const { text } = source;
  let at = start + 1;
  while (text[at] !== '"') {
    if (at >= text.length) throw unclosed(source, start);
    const placeholder = text.startsWith('${', at) ? reader.at(at, (run) => [run.replaceAll('\\"', '"')]) : undefined;
    // As in PHP, `"C:\dir\"` ends at the end of its line.
    const escapes =
      text[at] === '\\' &&
      /["\\$]/.test(text[at + 1] ?? '') &&
      !(text[at + 1] === '"' && matchAt(REST_IS_BLANK, text, at + 2) !== undefined);
    const run = escapes ? (text[at + 1] as string) : (matchAt(DOUBLE_QUOTED_RUN, text, at) ?? (text[at] as string));
    parts.push(placeholder?.part ?? run);
    at = placeholder?.end ?? at + (escapes ? 2 : run.length);
  }
  return at + 1;
}

/** Splits the value at `start` into tokens, up to its comment or the end of its line. */
function tokenize(
  source: Source,
  start: number,
  reader: PlaceholderReader,
): { tokens: Token[]; end: number; spansFrom?: number } {
  const { text } = source;
  const tokens: Token[] = [];
  let spansFrom: number | undefined;
  let at = start;
  while (at < text.length && text[at] !== '\n' && text[at] !== ';') {
    const from = at;
    const placeholder = text.startsWith('${', at) ? reader.at(at) : undefined;
    const closing = text[at] === "'" ? closingSingleQuote(source, at, at === start) : undefined;
    if (placeholder) {
      tokens.push({ kind: 'placeholder', parts: [placeholder.part] });
      at = placeholder.end;
    } else if (text[at] === '"') {
      const parts: Part[] = [];
      try {
        at = readDoubleQuoted(source, at, parts, reader);
      } catch (error) {
        // A quote that swallowed whole statements is the one that lacks its partner.
        throw spansFrom === undefined ? error : unclosed(source, spansFrom);
      }
      tokens.push({ kind: 'double', parts });
    } else if (closing !== undefined) {
      tokens.push({ kind: 'single', text: text.slice(at + 1, closing) });
      at = closing + 1;
    } else {
      const space = matchAt(SPACE, text, at);
      const run = space ?? (matchAt(WORD, text, at) as string);
      tokens.push({ kind: space ? 'space' : 'word', text: run });
      at += run.length;
    }
    if (spansFrom === undefined && NEXT_STATEMENT.test(text.slice(from, at))) spansFrom = from;
  }
  // PHP trims a value's end at a line end or a comment, but not where the file simply stops after a bare word.
  const [last, blanks] = tokens.slice(-2);
  const keepsBlanks =
    at === text.length &&
    blanks?.kind === 'space' &&
    last?.kind === 'word' &&
    !/^(?:true|false|on|off|yes|no|none|null)$/i.test(last.text);
  if (tokens.at(-1)?.kind === 'space' && !keepsBlanks) tokens.pop();
  return { tokens, end: at, spansFrom };
}

/** Only a quote that opens the value may run over lines; one with no partner on its line is an apostrophe. */
function closingSingleQuote(source: Source, at: number, opensValue: boolean): number | undefined {
  const closing = source.text.indexOf("'", at + 1);
  if (opensValue && closing < 0) throw unclosed(source, at);
  return opensValue || (closing >= 0 && !source.text.slice(at, closing).includes('\n')) ? closing : undefined;
}

/** The ways of joining text that work in PHP code or a shell, and silently mean something else here. */
function findSlip(tokens: readonly Token[], constants: Constants): Warning | undefined {
  if (tokens.at(-1)?.kind === 'space') {
    return {
      code: 'trailing-blanks',
      message: 'the blanks at the end of the file are kept as part of the value',
      hint: 'end the file with a line break',
    };
  }
  for (const [index, token] of tokens.entries()) {
    if (token.kind !== 'word') continue;
    const { text } = token;
    const [spaceBefore, spaceAfter] = [tokens[index - 1]?.kind === 'space', tokens[index + 1]?.kind === 'space'];
    const [previous, next] = [tokens[index - (spaceBefore ? 2 : 1)], tokens[index + (spaceAfter ? 2 : 1)]];
    const leading = /^\w+(?=[/\\.])/.exec(text)?.[0] ?? '';
    const isQuoted = (other: Token | undefined): boolean => other?.kind === 'double' || other?.kind === 'single';
    if (/^[\u201C\u201D\u201E\u2018\u2019]|[\u201C\u201D]$/.test(text)) return CURLY_QUOTES;
    if (text === '.' && (isQuoted(previous) || isQuoted(next))) {
      return {
        code: 'constant-joined-badly',
        message: 'the dot is kept as part of the value',
        hint: 'INI joins without a dot: CONSTANT "/text"',
      };
    }
    if (constants.has(leading)) {
      return {
        code: 'constant-joined-badly',
        message: `${leading} is not replaced where text is glued to it`,
        hint: `quote the text: ${leading} "/text"`,
      };
    }
    if (constants.has(text) && next?.kind === 'single' && spaceAfter) {
      return {
        code: 'constant-joined-badly',
        message: `the space after ${text} is kept as part of the value`,
        hint: `use double quotes: ${text} "/text"`,
      };
    }
    if (!constants.has(text) && CONSTANT_NAME.test(text) && (isQuoted(previous) || isQuoted(next))) {
      return {
        code: 'undefined-constant',
        message: `the constant ${text} is not defined, so its name is kept as text`,
        hint: `define it with -D ${text}=… or the constants option`,
        facts: { constant: text },
      };
    }
    if (text.startsWith('#') && (spaceBefore || isQuoted(previous))) {
      return {
        code: 'hash-in-value',
        message: 'the # and what follows it are kept as part of the value',
        hint: 'start a comment with ; or put the whole value in quotes',
      };
    }
  }
  return undefined;
}

/** Where a bare password or connection string loses characters. `after` is the text from the value's last character on. */
function findLoss(tokens: readonly Token[], leaf: Leaf, after: string, constants: Constants): Warning | undefined {
  const words = tokens.map((token) => (token.kind === 'word' && !constants.has(token.text) ? token.text : ''));
  const hint = 'if it is all text, put it in single quotes';
  if (words.at(-1) && typeof leaf.value === 'string' && /^\S;[^\s;]/.test(after))
    return { code: 'comment-in-value', message: 'the value ends at the ;, which begins a comment', hint };
  if (
    tokens.some(
      ({ kind }, index) =>
        kind !== 'placeholder' && kind !== 'space' && kind !== 'word' && words[index - 1] && words[index + 1],
    )
  )
    return {
      code: 'quotes-in-value',
      message: 'the quotes inside the value are dropped',
      hint: 'put the whole value in quotes of the other kind',
    };
  if (
    tokens.length === 1 &&
    typeof leaf.value === 'number' &&
    /^[^A-Za-z]+$/.test(words[0] ?? '') &&
    words[0] !== leaf.text
  )
    return { code: 'computed-value', message: 'the value is computed as an expression of bits', hint };
  return undefined;
}

function join(place: Place, tokens: readonly Token[], constants: Constants): Leaf {
  if (tokens.every(({ kind }) => kind === 'word' || kind === 'space')) {
    const bare = tokens.map((token) => ('text' in token ? token.text : '')).join('');
    const bits = /[|&^~!(]|^E_/.test(bare) ? computeBits(bare, constants) : undefined;
    if (bits !== undefined) return createLeaf(place, String(bits), bits);
    if (!tokens.some((token) => token.kind === 'word' && constants.has(token.text)))
      return createLeaf(place, bare, bareValue(bare));
  }
  const parts = tokens.flatMap((token, index): Part[] => {
    if ('parts' in token) return token.parts;
    if (token.kind === 'word') return [constants.get(token.text) ?? token.text];
    const touchesQuote = tokens[index - 1]?.kind === 'double' || tokens[index + 1]?.kind === 'double';
    return token.kind === 'space' && touchesQuote ? [] : [token.text];
  });
  return leafOfParts(place, parts);
}

/** Reads the value that begins at `start`: quoted text, bare words, constants and placeholders, joined as PHP does. */
export function readValue(
  source: Source,
  start: number,
  place: Place,
  constants: Constants,
): { leaf: Leaf; end: number; warning?: Warning } {
  const { text } = source;
  const reader = new PlaceholderReader(text);
  const { tokens, end, spansFrom } = tokenize(source, start, reader);
  const leaf = withWarnings(join(place, tokens, constants), ...reader.warnings);
  const warning =
    spansFrom === undefined
      ? (findSlip(tokens, constants) ??
        findLoss(tokens, leaf, text.slice(end - 1, end + 2), constants) ??
        unreplacedStart(text.slice(start, end).trimEnd().replace(/^"|"$/g, '')))
      : RUNAWAY_QUOTE;
  return { leaf, end, warning };
}
