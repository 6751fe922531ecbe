// This file lists what oxc compiles otherwise than tsc. To miss a case changes what a program does, and to list one too
// many only costs time.
import jsTokens from 'js-tokens';
import { isTypeScript } from '../files/kinds.js';
import { projectOf } from '../files/tsconfig.js';
import type { Source } from './source.js';

/** oxc imports its helpers from this package, which is not installed. */
export const OXC_HELPERS = '@oxc-project/runtime/';

const ENUM = /\benum\s+([^\s{]+)\s*\{/g;
const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//y;
const TEXT = /"[^"\\\n]*"|'[^'\\\n]*'/.source;
const NUMBER = /-?[1-9]\d{0,8}|0|0x[\da-f]{1,7}|1 *<< *[12]?\d/.source;
const PLAIN_MEMBER = new RegExp(
  `\\s+|,|(?:[\\w$]+|${TEXT})(?: *= *(?:${TEXT}|${NUMBER}))?(?=\\s*(?:[,}]|/[/*]))`,
  'iy',
);
/** oxc makes such a function of a namespace with values. */
const NAMESPACE = /^\t*\(function\([^\s()]+\) \{$/m;
const PRIVATE_FIELD = /(?<![.'"`\w])#[^\s=;(]+[^=;(\n]*=/;
/** tsc drops the first, and keeps the second under `verbatimModuleSyntax`. oxc does the opposite. */
export const EMPTY_IMPORT = /\b(?:import|export)\s*\{\s*\}\s*from\b/;
const EXPORT_OF_TYPES = /\bexport\s*\{\s*(?:type\s[^,}]+(?:,\s*)?)+\}\s*from\b/;

function endOfMatch(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** Says whether the members from `start` to the closing brace all count up or are literals. */
function hasPlainMembers(text: string, start: number): boolean {
  let at: number | undefined = start;
  while (at !== undefined && text[at] !== '}') at = endOfMatch(COMMENT, text, at) ?? endOfMatch(PLAIN_MEMBER, text, at);
  return at !== undefined;
}

/** Says whether each enum has a name of its own, and only plain members. */
export function hasOnlyPlainEnums(text: string): boolean {
  const enums = [...text.matchAll(ENUM)];
  const names = new Set(enums.map(([, name]) => name));
  return names.size === enums.length && enums.every((match) => hasPlainMembers(text, match.index + match[0].length));
}

function hasToken(code: string, isWanted: (text: string, next: string) => boolean): boolean {
  const texts = [...jsTokens(code)].flatMap(({ type, value }) => (/^WhiteSpace|Comment$/.test(type) ? [] : value));
  return texts.some((text, index) => isWanted(text, texts[index + 1] ?? ''));
}

/** Types can mislead the tokenizer and oxc drops some decorators, so both texts are searched. */
function hasDecorators({ text, plain: { code } }: Source): boolean {
  if (!text.includes('@')) return false;
  if (code.includes(`${OXC_HELPERS}helpers/decorate`)) return true;
  return [text, code].some((searched) => hasToken(searched, (token) => token === '@'));
}

export function hasMetadata(source: Source): boolean {
  const { experimentalDecorators, emitDecoratorMetadata } = projectOf(source.file).options;
  return Boolean(experimentalDecorators && emitDecoratorMetadata) && isTypeScript(source.file) && hasDecorators(source);
}

/** oxc sets the fields too early if `super()` is not a statement of the constructor itself. */
function hasNestedSuper(code: string): boolean {
  const direct = code.match(/^(\t*)constructor\(.*\{\n(?:\1\t.*\n)*?\1\tsuper\(/gm) ?? [];
  return (code.match(/\bsuper\(/g)?.length ?? 0) > direct.length;
}

function hasAccessorField(code: string): boolean {
  const isAccessor = (word: string, next: string): boolean => word === 'accessor' && /^[\p{L}\d_$#"[]/u.test(next);
  return /\baccessor\s/.test(code) && hasToken(code, isAccessor);
}

export function needsTsc(source: Source): boolean {
  const { file, text, plain } = source;
  if (plain.fault || plain.code.includes(OXC_HELPERS)) return true;
  if (hasDecorators(source) || hasAccessorField(plain.code)) return true;
  if (!isTypeScript(file)) return false;
  if (!hasOnlyPlainEnums(text) || hasNestedSuper(plain.code)) return true;
  if (/\b(?:namespace|module)\s/.test(text) && NAMESPACE.test(plain.code)) return true;
  const { options, definesFields } = projectOf(file);
  // oxc would give a private field its value before the public ones above it.
  if (!definesFields && PRIVATE_FIELD.test(text)) return true;
  return (options.verbatimModuleSyntax ? EXPORT_OF_TYPES : EMPTY_IMPORT).test(text);
}
