import { capturesIn } from '../files/text.js';
import { DEFAULT, EXPORTS } from '../inspect/body-names.js';
import { matchesAt, type Token, textAt } from './tokens.js';

const CONSTANT = /^(?:export (?:default )?)?(?:const |class |(?:async )?function[ *]+)([^\s=({[]+)/gm;
const GETTER = ['get', '(', ')', '{', 'return'];

/**
 * The exports of CommonJS can be assigned to. So this marks the getter of each export that never changes, and gives
 * that of a variable a setter. `plain` is the code that the tokens were made from.
 */
export function withExportKinds(tokens: readonly Token[], plain: string): Token[] {
  const constants = new Set([DEFAULT, ...capturesIn(plain, CONSTANT)]);
  let isInExport = false;
  return tokens.map((token, index) => {
    if (token.text === EXPORTS) isInExport = true;
    if (!isInExport || !matchesAt(tokens, index, GETTER)) return token;
    isInExport = false;
    const name = textAt(tokens, index + GETTER.length);
    const returnsVariable = textAt(tokens, index + GETTER.length + 1) === ';';
    if (!returnsVariable) return token;
    const text = constants.has(name) ? 'isConstant: true, get' : `set(__value) { ${name} = __value; }, get`;
    return { ...token, text };
  });
}
