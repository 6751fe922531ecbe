// Under `useDefineForClassFields`, tsc makes a parameter property the first field of its class. This release of oxc only
// assigns it, which gives another order of keys and calls an inherited setter.
import { isTypeScript } from '../files/kinds.js';
import type { Written } from '../files/text.js';
import { projectOf } from '../files/tsconfig.js';
import { isBefore } from '../inspect/pass.js';
import { endOf, type Token, textAt } from './tokens.js';

/** A pair of braces that is open. */
interface Block {
  readonly opening: Token;
  /** The body of a constructor has the brace that opens its class here. */
  readonly classOpening?: Token;
}

const HAS_PARAMETER_PROPERTY = /\bconstructor\s*\(.*\b(?:public|private|protected|readonly|override)\b/s;

/** Returns the `name` of a `this.name = name` that the compiler has added to a constructor's body. */
function propertyAt(tokens: readonly Token[], index: number, body: Block): string | undefined {
  const [self, dot, name, equals, value] = tokens.slice(index, index + 5);
  if (self?.text !== 'this' || dot?.text !== '.' || equals?.text !== '=' || name?.text !== value?.text)
    return undefined;
  // What the compiler has added leads to the list of parameters, or nowhere.
  const origin = self.origin ?? value?.origin;
  const isAdded = !origin || (body.opening.origin && isBefore(origin, body.opening.origin));
  return isAdded ? name?.text : undefined;
}

/** Returns the parameter properties of each class, by the brace that opens it. */
function propertiesByClass(tokens: readonly Token[]): Map<Token, string[]> {
  const properties = new Map<Token, string[]>();
  const blocks: Block[] = [];
  let bodyAt = -1;
  for (const [index, token] of tokens.entries()) {
    const block = blocks.at(-1);
    if (token.text === '{')
      blocks.push({ opening: token, classOpening: index === bodyAt ? block?.opening : undefined });
    else if (token.text === '}') blocks.pop();
    else if (token.text === 'constructor' && textAt(tokens, index + 1) === '(')
      bodyAt = endOf(tokens, index + 2, ')') + 1;
    else if (block?.classOpening) {
      const name = propertyAt(tokens, index, block);
      if (name) properties.set(block.classOpening, [...(properties.get(block.classOpening) ?? []), name]);
    }
  }
  return properties;
}

/** Declares each parameter property as a field, in oxc's output for a file. */
export function withParameterFields(tokens: readonly Token[], { file, text }: Written): readonly Token[] {
  if (!projectOf(file).definesFields || !HAS_PARAMETER_PROPERTY.test(text) || !isTypeScript(file)) return tokens;
  const properties = propertiesByClass(tokens);
  return tokens.flatMap((token) => {
    const fields = (properties.get(token) ?? []).map((name) => ({ text: `${name};`, gap: '' }));
    return [token, ...fields];
  });
}
