// Lines of an INI file that Bootwright reads, and that PHP refuses or reads as something else.
import { basename } from 'node:path';
import type { Setup } from '../application/setup.js';
import { childOf, leavesOf } from '../config/node.js';
import { faultAt } from '../config/source.js';
import type { Doubt } from '../resources/option-tables/row.js';
import type { Finding } from './finding.js';

const SKIPPED = /\s+|;[^\n]*|\[[^\]\n]*\]/y;
const KEY = /([^=\n;[]*)(\[[^\]\n]*\][ \t]*)?(=)?/y;
/** In a bare word, a `$` takes the next character with it, even a line break. */
const TOKEN = /"(?:\\"(?![ \t]*\n)|\\[^"]|[^"])*"|'[^']*'|\$\{[^}\n]*\}|(?:\$[^{]|[^\s;"'$=&|^~!()])+|[^\n;]/y;
const KEYWORD = /^(?:true|false|on|off|yes|no|none|null)$/i;
const IN_QUOTES = 'put the value in double quotes';

const refused = (why: string, hint: string): Doubt => ({ message: `PHP refuses the whole file, because ${why}`, hint });

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function doubtAboutKey(key: string, hasIndex: boolean, hasValue: boolean): Doubt | undefined {
  const isBad = /[&|^$~(){}!"]/.test(key) || (hasValue ? !hasIndex && KEYWORD.test(key) : hasIndex);
  if (!isBad) return undefined;
  return /^(?:#|\/[/*])/.test(key)
    ? refused('this line is no comment to PHP 7 and later, and no key either', 'start a comment with ;')
    : refused('a key cannot be a word such as yes, or hold any of & | ^ $ ~ ( ) { } ! "', 'rename it');
}

/** Whether the tokens are one keyword, one text, or an expression of bits. */
function isValue(tokens: readonly string[]): boolean {
  const kinds = tokens.map((token) => (KEYWORD.test(token) ? 'k' : /^[=&|^~!()]$/.test(token) ? token : 'x'));
  let outline = kinds.join('').replace(/x+/g, 'x');
  for (let last = ''; last !== outline; ) {
    last = outline;
    outline = outline.replace(/[~!]x|x[&|^]x|\(x\)/g, 'x');
  }
  return /^[xk]?$/.test(outline);
}

/** No message quotes the value, which may be a password. */
function doubtAboutValue(key: string, tokens: readonly string[]): Doubt | undefined {
  const isApostrophe = (token: string, index: number): boolean => index > 0 && /^'(?:$|.*\n)/.test(token);
  if (tokens.some(isApostrophe))
    return { message: "PHP takes the ' for a quote, and loses the lines after it", hint: IN_QUOTES };
  if (!isValue(tokens))
    return refused('a bare text cannot hold = & | ^ ~ ! ( ), end in $, or have a word such as no in it', IN_QUOTES);
  if (tokens.some((token) => /^[&|^~!(]$/.test(token)) && tokens.some((token) => /^[^"'$]*[a-z]/.test(token)))
    return { message: 'PHP reads this text as an expression, because of its & | ^ ~ ! or ( )', hint: IN_QUOTES };
  const placeholders = tokens.filter((token) => token[0] !== "'").join(' ');
  const [, mark] = /(?<!\\)\$\{[\w.]+(:-|[:?-])[^}]*\}/.exec(placeholders) ?? [];
  if (mark) {
    const message = `PHP${mark === ':-' ? ' before 8.3' : ''} reads this form of \${…} as empty`;
    return { message, hint: 'write ${NAME}, or move the line to a layer that only Bootwright reads' };
  }
  if (!/\.(?:password|username|dbname)$/i.test(key) || !KEYWORD.test(tokens[0] ?? '')) return undefined;
  return { message: 'PHP reads this word as "" or "1", not as text', hint: `${IN_QUOTES}, or write "" for none` };
}

/** Each doubt, with the offset of its line. */
export function doubtsOfPhp(text: string): (Doubt & { offset: number })[] {
  const doubts: (Doubt & { offset: number })[] = [];
  for (let at = 0; at < text.length; ) {
    const offset = at;
    const skipped = matchAt(SKIPPED, text, at);
    const [whole, written = '', index, equals] = skipped ?? (matchAt(KEY, text, at) as RegExpExecArray);
    at += whole.length || 1;
    if (skipped) continue;
    const tokens: string[] = [];
    for (let token = equals && matchAt(TOKEN, text, at); token; token = matchAt(TOKEN, text, at)) {
      at += token[0].length;
      if (token[0].trim()) tokens.push(token[0]);
    }
    const key = written.trim();
    const ofKey = doubtAboutKey(key, index !== undefined, equals !== undefined);
    const doubt = ofKey ?? doubtAboutValue(key, tokens);
    if (doubt) doubts.push({ ...doubt, ...(!ofKey && key[0] === '#' && { hint: 'start a comment with ;' }), offset });
    if (ofKey && !equals) at = text.indexOf('\n', at) + 1 || text.length;
  }
  return doubts;
}

/** Zend reads the first file and those under `config`, each as a whole, whatever the environment. */
export function checkPhpIni({ config, configSet }: Setup): Finding[] {
  const included = leavesOf(childOf(config.root, 'config')).map(({ text }) => basename(text));
  return config.documents.flatMap(({ source }) => {
    if (!source || !/\.ini\b[^/]*$/i.test(source.file)) return [];
    if (source.file !== configSet.firstFile && !included.includes(basename(source.file))) return [];
    return doubtsOfPhp(source.text).map(({ offset, ...doubt }) =>
      faultAt({ source, offset }, { severity: 'warning', code: 'php-syntax', ...doubt }),
    );
  });
}
