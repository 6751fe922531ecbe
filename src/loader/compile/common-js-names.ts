// A compiled ES module may use `require`, `module` and the like. One that only asks for them is told what Node tells it.
import { COMMON_JS_NAME, COMMON_JS_NAMES, EXPORTS, TYPE_OF } from '../inspect/body-names.js';
import { isEsFormat } from '../inspect/format.js';
import type { Source } from '../inspect/source.js';
import { matchesAt, type Token, textAt } from './tokens.js';

const ASKS_FOR_NAME = new RegExp(`\\btypeof ${COMMON_JS_NAME}`);

/** Says whether the file needs `module.exports` or `exports` to give its value, as a UMD file does. */
function exportsByCommonJs(tokens: readonly Token[]): boolean {
  const has = (...texts: string[]): boolean => tokens.some((_, index) => matchesAt(tokens, index, texts));
  if (has('(', EXPORTS)) return has('module', '.', 'exports', '=') && !has(EXPORTS, ',', '"default"');
  return tokens.some(({ text }, index) => text === 'exports' && textAt(tokens, index - 1) !== 'typeof');
}

/** A file that asks for `require` and then calls it may have no other way, so it must find that name. */
function needsName(tokens: readonly Token[], name: string): boolean {
  if (name === 'module' || name === 'exports') return exportsByCommonJs(tokens);
  return tokens.some(({ text }, index) => text === name && !/^(?:typeof|\.)$/.test(textAt(tokens, index - 1)));
}

/** Rewrites `typeof name` for each of the names that an ES module does not need, so that it gives `undefined`. */
export function withNodeTypeOf(tokens: readonly Token[], source: Source): readonly Token[] {
  if (!ASKS_FOR_NAME.test(source.plain.code) || !isEsFormat(source)) return tokens;
  const hidden = COMMON_JS_NAMES.filter((name) => !needsName(tokens, name));
  const isAskedAt = (index: number): boolean =>
    textAt(tokens, index - 1) === 'typeof' &&
    hidden.includes(textAt(tokens, index)) &&
    !/^(?:[.[(]|\?\.)$/.test(textAt(tokens, index + 1));
  return tokens.map((token, index) => {
    if (isAskedAt(index + 1)) return { ...token, text: TYPE_OF };
    return isAskedAt(index) ? { ...token, text: `(${token.text})` } : token;
  });
}
