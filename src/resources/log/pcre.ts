const START = '(?<![^])';
const END = '(?![^])';
const END_OF_LAST_LINE = `(?=\\n?${END})`;
const VERTICAL = '\\n-\\r\\x85\\u2028\\u2029';

/** What stands between the brackets of a class: for POSIX's names, and for the escapes that are classes. */
const CLASSES: Readonly<Record<string, string>> = {
  alpha: 'A-Za-z',
  alnum: 'A-Za-z0-9',
  ascii: '\\x00-\\x7f',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@\\[-`{-~',
  space: '\\t-\\r ',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9A-Fa-f',
  h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
  v: VERTICAL,
};
/** Under the flag `u`, these hold the letters and digits of every script. */
const UNICODE_CLASSES: Readonly<Record<string, string>> = {
  alpha: '\\p{L}',
  alnum: '\\p{L}\\p{N}',
  digit: '\\p{Nd}',
  lower: '\\p{Ll}',
  upper: '\\p{Lu}',
  word: '\\p{L}\\p{N}_',
  d: '\\p{Nd}',
  w: '\\p{L}\\p{N}_',
};
const OUTSIDE_A_CLASS: Readonly<Record<string, string>> = {
  '\\A': START,
  '\\G': START,
  '\\z': END,
  '\\Z': END_OF_LAST_LINE,
  '\\K': '',
  '\\N': '[^\\n]',
  '\\R': `(?:\\r\\n|[${VERTICAL}])`,
  '(?P<': '(?<',
  '{': '\\{',
  '}': '\\}',
  ']': '\\]',
};

const ESCAPE = String.raw`\\Q.*?(?:\\E|$)|\\[xpPu]\{[^}]*\}|\\[pP]\w|\\x[\da-fA-F]{0,2}|\\.`;
const QUANTIFIER = String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})\??`;
const CLASS = String.raw`\[\^?\]?(?:\[:\^?\w+:\]|\\Q.*?\\E|\\.|[^\]\\])*\]`;
const TOKEN = String.raw`${ESCAPE}|${CLASS}|\(\?#[^)]*\)|\(\?P=\w+\)|\(\?(?:P<)?|${QUANTIFIER}|.`;

const literal = (text: string): string =>
  text.replace(/[ -/:-@[-`{-~]/g, (char) => `\\x${char.charCodeAt(0).toString(16)}`);

/** From PHP's `/pattern/flags`, with any of its usual delimiters, or from a bare pattern. */
function split(written: string): { source: string; flags: string } {
  const [, , source = written, flags = ''] =
    /^([/#~!@%|+;,`])(.*)\1([a-zA-Z]*)$/s.exec(written) ??
    /^(\{)(.*)\}([imsxuADSU]*)$/s.exec(written) ??
    /^(\()(.*)\)([imsxuADSU]+)$/s.exec(written) ??
    [];
  const [opening = '', inline = ''] = /^\(\?([imsxU]+)\)/.exec(source) ?? [];
  return { source: source.slice(opening.length), flags: flags + inline };
}

/**
 * A pattern of PHP as one of JavaScript, which would take much of PCRE's syntax for plain letters. For such syntax
 * that has no equal there is no pattern. Throws at one that JavaScript refuses.
 */
export function readPattern(written: string): { pattern?: RegExp; unsupported?: string } {
  const { source, flags } = split(written);
  const has = (flag: string): boolean => flags.includes(flag);
  const classOf = (name: string): string | undefined => (has('u') && UNICODE_CLASSES[name]) || CLASSES[name];
  let isUnicode = has('u');
  let unsupported: string | undefined;

  function translateEscape(token: string, inClass: boolean): string {
    const [letter, argument] = [token.charAt(1), token.slice(2).replace(/[{}]/g, '')];
    if (letter === 'Q') return literal(token.slice(2).replace(/\\E$/, ''));
    if (letter === 'x' && !token.includes('{')) return `\\x${argument.padStart(2, '0')}`;
    if (argument) {
      isUnicode = true;
      if (/[xu]/.test(letter)) return `\\u{${argument}}`;
      const name = argument.replace('^', '').replace(/^(?!Any$)[A-Z][a-z]{2,}$/, 'Script=$&');
      return `\\${(letter === 'P') !== argument.startsWith('^') ? 'P' : 'p'}{${name}}`;
    }
    const members = classOf(letter.toLowerCase());
    const isNegated = letter < 'a';
    if (members && !inClass) return `[${isNegated ? '^' : ''}${members}]`;
    if (members && !isNegated) return members;
    if (!/[a-z]/i.test(letter)) return /\d/.test(letter) ? token : literal(letter);
    const known = { a: '\\x07', e: '\\x1b', E: '' }[letter];
    if (known === undefined && !/[bBcdDfknrsStuwW]/.test(letter)) unsupported ??= token;
    return known ?? token;
  }

  function translateClass(token: string): string {
    const members = new RegExp(String.raw`${ESCAPE}|\[:\^?\w+:\]|\]`, 'gs');
    const inner = token.slice(1, -1).replace(members, (member) => {
      if (member === ']') return '\\]';
      if (member.startsWith('\\')) return translateEscape(member, true);
      const known = classOf(member.slice(2, -2));
      if (!known) unsupported ??= member;
      return known ?? '';
    });
    return `[${inner}]`;
  }

  function translate(token: string): string {
    if (Object.hasOwn(OUTSIDE_A_CLASS, token)) return OUTSIDE_A_CLASS[token] as string;
    if (token.startsWith('(?#') || (has('x') && /^[\s#]/.test(token))) return '';
    if (token.startsWith('(?P=')) return `\\k<${token.slice(4, -1)}>`;
    if (token === '$' && !has('m') && !has('D')) return END_OF_LAST_LINE;
    if (token === '.' && !has('s')) return '[^\\n]';
    if (token.length > 1 && token.startsWith('\\')) return translateEscape(token, false);
    // `[^]` and `[]` are JavaScript's own.
    return token.length > 2 && token.startsWith('[') ? translateClass(token) : token;
  }

  const tokens = new RegExp(has('x') ? `#[^\\n]*|${TOKEN}` : TOKEN, 'gs');
  const translated = source
    .replace(/\[(\^?)\[:\^(\w+):\]\]/g, (_, not, name) => `[${not ? '' : '^'}[:${name}:]]`)
    .replace(tokens, translate);
  // The others are translated, or do not change whether a text matches. A global pattern would remember its place.
  const kept = new Set(flags.replace(/[gyxuADSUX]/g, '') + (isUnicode ? 'u' : ''));
  if (unsupported) return { unsupported };
  return { pattern: new RegExp(has('A') ? `${START}(?:${translated})` : translated, [...kept].join('')) };
}
