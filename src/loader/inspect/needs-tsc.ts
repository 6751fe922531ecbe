// Which files oxc compiles as tsc does. A wrong "no" would change what a program does, and a wrong "yes" only costs time.
import jsTokens from 'js-tokens';
import { isTypeScript } from '../files/manifest.js';
import { projectOf } from '../files/tsconfig.js';
import type { Source } from './source.js';

export const HELPERS = '@oxc-project/runtime/';

const ENUM = /\benum\s+([^\s{]+)\s*\{/g;
const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//y;
const TEXT = /"[^"\\\n]*"|'[^'\\\n]*'/.source;
const NUMBER = /-?[1-9]\d{0,8}|0|0x[\da-f]{1,7}|1 *<< *[12]?\d/.source;
const PLAIN_MEMBER = new RegExp(
  `\\s+|,|(?:[\\w$]+|${TEXT})(?: *= *(?:${TEXT}|${NUMBER}))?(?=\\s*(?:[,}]|/[/*]))`,
  'iy',
);
/** The function that oxc makes of a namespace with values. */
const NAMESPACE = /^\t*\(function\([^\s()]+\) \{$/m;
const PRIVATE_FIELD = /(?<![.'"`\w])#[^\s=;(]+[^=;(\n]*=/;
/** tsc drops the first, and keeps the second under `verbatimModuleSyntax`. oxc does the opposite. */
export const EMPTY_IMPORT = /\b(?:import|export)\s*\{\s*\}\s*from\b/;
const EXPORT_OF_TYPES = /\bexport\s*\{\s*(?:type\s[^,}]+(?:,\s*)?)+\}\s*from\b/;

function endOfMatch(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** Whether each enum has a name of its own, and members that count up or are literals. */
export function hasOnlyPlainEnums(text: string): boolean {
  const enums = [...text.matchAll(ENUM)];
  const isPlain = ({ index, 0: opening }: RegExpExecArray): boolean => {
    let at: number | undefined = index + opening.length;
    while (at !== undefined && text[at] !== '}')
      at = endOfMatch(COMMENT, text, at) ?? endOfMatch(PLAIN_MEMBER, text, at);
    return at !== undefined;
  };
  return new Set(enums.map(([, name]) => name)).size === enums.length && enums.every(isPlain);
}

function hasToken(code: string, isIt: (text: string, next: string) => boolean): boolean {
  const texts = [...jsTokens(code)].flatMap(({ type, value }) => (/^WhiteSpace|Comment$/.test(type) ? [] : value));
  return texts.some((text, index) => isIt(text, texts[index + 1] ?? ''));
}

/** Types can mislead the tokenizer and oxc drops some decorators, so both texts are searched. */
function hasDecorators({ text, plain: { code } }: Source): boolean {
  if (!text.includes('@')) return false;
  return code.includes(`${HELPERS}helpers/decorate`) || [text, code].some((one) => hasToken(one, (it) => it === '@'));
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

export function needsTsc(source: Source): boolean {
  const { file, text, plain } = source;
  if (plain.fault || plain.code.includes(HELPERS) || hasDecorators(source)) return true;
  const isAccessor = (word: string, next: string): boolean => word === 'accessor' && /^[\p{L}\d_$#"[]/u.test(next);
  if (/\baccessor\s/.test(plain.code) && hasToken(plain.code, isAccessor)) return true;
  if (!isTypeScript(file)) return false;
  const { options, definesFields } = projectOf(file);
  return (
    !hasOnlyPlainEnums(text) ||
    hasNestedSuper(plain.code) ||
    (/\b(?:namespace|module)\s/.test(text) && NAMESPACE.test(plain.code)) ||
    // oxc would give a private field its value before the public ones above it.
    (!definesFields && PRIVATE_FIELD.test(text)) ||
    (options.verbatimModuleSyntax ? EXPORT_OF_TYPES : EMPTY_IMPORT).test(text)
  );
}
