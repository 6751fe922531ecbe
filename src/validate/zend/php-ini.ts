// Reads an INI file as PHP does, to find the lines that PHP refuses or takes for something else.
import type { Doubt } from '../../resources/option-tables/row.js';

const BLANK_COMMENT_OR_SECTION = /\s+|;[^\n]*|\[[^\]\n]*\]/y;
const KEY = /([^=\n;[]*)(\[[^\]\n]*\][ \t]*)?(=)?/y;
/** In a bare word, a `$` takes the next character with it, even a line break. */
const TOKEN = /"(?:\\"(?![ \t]*\n)|\\[^"]|[^"])*"|'[^']*'|\$\{[^}\n]*\}|(?:\$[^{]|[^\s;"'$=&|^~!()])+|[^\n;]/y;
const KEYWORD = /^(?:true|false|on|off|yes|no|none|null)$/i;
const IN_QUOTES = 'put the value in double quotes';
const AS_COMMENT = 'start a comment with ;';

/** One key with its value, which may take several lines. */
interface Statement {
  readonly key: string;
  /** Whether brackets follow the key. */
  readonly hasIndex: boolean;
  /** Whether an `=` follows the key. */
  readonly hasValue: boolean;
  readonly tokens: readonly string[];
  /** The offset just after it. */
  readonly end: number;
}

export interface DoubtfulLine {
  readonly offset: number;
  readonly doubt: Doubt;
}

export function linesThatPhpDoubts(text: string): DoubtfulLine[] {
  const lines: DoubtfulLine[] = [];
  let offset = 0;
  while (offset < text.length) {
    const skipped = matchAt(BLANK_COMMENT_OR_SECTION, text, offset);
    if (skipped) {
      offset += skipped[0].length;
      continue;
    }
    const statement = readStatement(text, offset);
    const doubt = doubtAbout(statement);
    if (doubt) lines.push({ offset, doubt });
    // The rest of a line that is no setting at all would only give the same doubt again.
    const isNoSetting = !statement.hasValue && hasBadKey(statement);
    offset = isNoSetting ? startOfNextLine(text, statement.end) : statement.end;
  }
  return lines;
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function startOfNextLine(text: string, offset: number): number {
  const lineBreak = text.indexOf('\n', offset);
  return lineBreak < 0 ? text.length : lineBreak + 1;
}

function readStatement(text: string, offset: number): Statement {
  const [head = '', key = '', index, equals] = matchAt(KEY, text, offset) ?? [];
  const hasValue = equals !== undefined;
  const tokens: string[] = [];
  // A character that begins nothing is stepped over.
  let end = offset + Math.max(head.length, 1);
  while (hasValue) {
    const token = matchAt(TOKEN, text, end)?.[0];
    if (token === undefined) break;
    end += token.length;
    if (token.trim()) tokens.push(token);
  }
  return { key: key.trim(), hasIndex: index !== undefined, hasValue, tokens, end };
}

const refused = (why: string, hint: string): Doubt => ({ message: `PHP refuses the whole file, because ${why}`, hint });

function doubtAbout(statement: Statement): Doubt | undefined {
  const { key } = statement;
  if (hasBadKey(statement)) {
    return /^(?:#|\/[/*])/.test(key)
      ? refused('this line is no comment to PHP 7 and later, and no key either', AS_COMMENT)
      : refused('a key cannot be a word such as yes, or hold any of & | ^ $ ~ ( ) { } ! "', 'rename it');
  }
  const doubt = doubtAboutValue(statement);
  return doubt && key.startsWith('#') ? { ...doubt, hint: AS_COMMENT } : doubt;
}

function hasBadKey({ key, hasIndex, hasValue }: Statement): boolean {
  if (/[&|^$~(){}!"]/.test(key)) return true;
  return hasValue ? !hasIndex && KEYWORD.test(key) : hasIndex;
}

/** No message quotes the value, which may be a password. */
function doubtAboutValue({ key, tokens }: Statement): Doubt | undefined {
  const hasApostrophe = tokens.slice(1).some((token) => /^'(?:$|.*\n)/.test(token));
  if (hasApostrophe) return { message: "PHP takes the ' for a quote, and loses the lines after it", hint: IN_QUOTES };
  if (!isValue(tokens)) {
    return refused('a bare text cannot hold = & | ^ ~ ! ( ), end in $, or have a word such as no in it', IN_QUOTES);
  }

  const hasOperator = tokens.some((token) => /^[&|^~!(]$/.test(token));
  const hasBareText = tokens.some((token) => /^[^"'$]*[a-z]/.test(token));
  if (hasOperator && hasBareText) {
    return { message: 'PHP reads this text as an expression, because of its & | ^ ~ ! or ( )', hint: IN_QUOTES };
  }

  const expanded = tokens.filter((token) => !token.startsWith("'")).join(' ');
  const placeholderOperator = /(?<!\\)\$\{[\w.]+(:-|[:?-])[^}]*\}/.exec(expanded)?.[1];
  if (placeholderOperator) {
    const message = `PHP${placeholderOperator === ':-' ? ' before 8.3' : ''} reads this form of \${…} as empty`;
    return { message, hint: 'write ${NAME}, or move the line to a layer that only Bootwright reads' };
  }

  if (!/\.(?:password|username|dbname)$/i.test(key) || !KEYWORD.test(tokens[0] ?? '')) return undefined;
  return { message: 'PHP reads this word as "" or "1", not as text', hint: `${IN_QUOTES}, or write "" for none` };
}

/** Whether the tokens are one keyword, one text, or an expression of bits. */
function isValue(tokens: readonly string[]): boolean {
  let outline = tokens.map(symbolOf).join('').replace(/x+/g, 'x');
  let previous = '';
  while (outline !== previous) {
    previous = outline;
    outline = outline.replace(/[~!]x|x[&|^]x|\(x\)/g, 'x');
  }
  return /^[xk]?$/.test(outline);
}

/** A keyword is `k`, an operator is itself, and any text is `x`. */
function symbolOf(token: string): string {
  if (KEYWORD.test(token)) return 'k';
  return /^[=&|^~!()]$/.test(token) ? token : 'x';
}
