// A compiled ES module may use `require`, `module` and the like. One that only asks for them is told what Node tells it.

import { declaredFormatOf } from '../files/manifest.js';
import { EXPORTS } from '../inspect/body-names.js';
import { isInCommonJsProject } from '../inspect/format.js';
import type { Source } from '../inspect/source.js';
import { matchesAt, type Token } from './layout.js';

export const COMMON_JS_NAMES = ['require', 'module', 'exports', '__dirname', '__filename'];
/** A `typeof` that is blind to the values which Bootwright has lent. A variable of the same name keeps its own type. */
export const TYPE_OF = '__typeOf';

/** Whether tsc and Node would run the file as an ES module. */
export function isEsFormat({ file, hasModuleSyntax }: Source): boolean {
  const format = declaredFormatOf(file);
  if (format) return format === 'module';
  return hasModuleSyntax && !isInCommonJsProject(file);
}

/** Whether the file needs `module.exports` or `exports` to give its value, as a UMD file does. */
function exportsByCommonJs(tokens: readonly Token[]): boolean {
  const has = (...texts: string[]): boolean => tokens.some((_, index) => matchesAt(tokens, index, texts));
  const isHandedOver = ({ text }: Token, index: number): boolean =>
    text === 'exports' && tokens[index - 1]?.text !== 'typeof';
  if (!has('(', EXPORTS)) return tokens.some(isHandedOver);
  return has('module', '.', 'exports', '=') && !has(EXPORTS, ',', '"default"');
}

export function withNodeTypeOf(tokens: readonly Token[], source: Source): readonly Token[] {
  if (!/\btypeof (?:require|module|exports|__dirname|__filename)\b/.test(source.plain.code) || !isEsFormat(source))
    return tokens;
  const isUsed = (name: string): boolean =>
    tokens.some(({ text }, index) => text === name && !/^(?:typeof|\.)$/.test(tokens[index - 1]?.text ?? ''));
  // A file that asks for `require` and then calls it may have no other way.
  const hidden = COMMON_JS_NAMES.filter((name) =>
    name === 'module' || name === 'exports' ? !exportsByCommonJs(tokens) : !isUsed(name),
  );
  const isAsked = (index: number): boolean =>
    tokens[index - 1]?.text === 'typeof' &&
    hidden.includes(tokens[index]?.text ?? '') &&
    !/^(?:[.[(]|\?\.)$/.test(tokens[index + 1]?.text ?? '');
  return tokens.map((token, index) => {
    if (isAsked(index + 1)) return { ...token, text: TYPE_OF };
    return isAsked(index) ? { ...token, text: `(${token.text})` } : token;
  });
}
