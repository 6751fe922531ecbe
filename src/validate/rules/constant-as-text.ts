import type { OptionFault } from '../../contract/definition.js';
import { closest } from '../../text/spelling.js';
import { findingAtPath, isPath, isWrittenOut } from '../paths.js';
import type { Rule } from '../rule.js';
import type { Value } from '../subject.js';
import { outlineOf } from '../written.js';

/** The first word of a text, and the slash after it, which may have quotes or a dot before it. */
const FIRST_WORD = /^([A-Za-z]\w+)(\/|\\|\s*\.?\s*["']?\/|$)/;

/** Finds a value that begins with the name of a constant, as in `"LIBRARY_PATH/lib"`, where that was not replaced. */
export const constantAsText: Rule = {
  checkValue(value, { constants }) {
    const [, name, slash] = FIRST_WORD.exec(value.leaf.text) ?? [];
    if (!name || !isWrittenOut(value)) return [];
    const isConstant = slash ? isConstantBeforeSlash(name, value) : isNamedLikeFolder(name) && isPath(value);
    if (!isConstant) return [];

    const isIni = outlineOf(value.leaf) !== undefined;
    const howToJoin = `write ${name} "/text"`;
    if (name === 'APPLICATION_PATH' || constants.includes(name)) {
      const message = `${name} is not replaced inside quotes`;
      return isIni ? [findingAtPath(value, { code: 'constant-joined-badly', message, hint: howToJoin })] : [];
    }
    const fault: OptionFault = {
      code: 'undefined-constant',
      message: `the constant ${name} is not defined, so its name is kept as text`,
      hint: `define it with -D ${name}=… or the constants option${isIni && slash ? `, and ${howToJoin}` : ''}`,
      facts: { constant: name },
    };
    return [findingAtPath(value, fault)];
  },
};

const isNamedLikeConstant = (name: string): boolean => name === name.toUpperCase() && name.includes('_');

function isNamedLikeFolder(name: string): boolean {
  return isNamedLikeConstant(name) && /(?:^|_)(?:PATH|DIR|ROOT|HOME|BASE)(?:_|$)/.test(name);
}

function isConstantBeforeSlash(name: string, value: Value): boolean {
  if (closest(name, ['APPLICATION_PATH'])) return true;
  return isNamedLikeFolder(name) || (isNamedLikeConstant(name) && isPath(value));
}
