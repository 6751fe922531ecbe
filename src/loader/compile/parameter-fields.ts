import { isBefore, type Token } from './layout.js';

/** Where the list of parameters that opens at `start` has closed. */
function endOfParameters(tokens: readonly Token[], start: number): number {
  let index = start;
  for (let depth = 0; index === start || (depth > 0 && index < tokens.length); index++) {
    depth += Number(tokens[index]?.text === '(') - Number(tokens[index]?.text === ')');
  }
  return index;
}

/** The `name` of a `this.name = name` that was written among the parameters, or nowhere. */
function propertyAt(tokens: readonly Token[], index: number, body: Token): string | undefined {
  const [self, dot, name, equals, value] = tokens.slice(index, index + 5);
  if (self?.text !== 'this' || dot?.text !== '.' || equals?.text !== '=' || name?.text !== value?.text)
    return undefined;
  const [written, opening] = [self.origin ?? value?.origin, body.origin];
  const isEarly = !written || (opening && isBefore(written, opening));
  return isEarly ? name?.text : undefined;
}

/**
 * Under `useDefineForClassFields`, tsc makes a parameter property the first field of its class. This release of oxc only
 * assigns it, which gives another order of keys and calls an inherited setter.
 */
export function withParameterFields(tokens: readonly Token[]): Token[] {
  const fields = new Map<Token, string[]>();
  const blocks: { readonly opening: Token; readonly owner?: Token }[] = [];
  let bodyAt = -1;
  for (const [index, token] of tokens.entries()) {
    const block = blocks.at(-1);
    if (token.text === '{') blocks.push({ opening: token, owner: index === bodyAt ? block?.opening : undefined });
    else if (token.text === '}') blocks.pop();
    else if (token.text === 'constructor' && tokens[index + 1]?.text === '(')
      bodyAt = endOfParameters(tokens, index + 1);
    else if (block?.owner) {
      const name = propertyAt(tokens, index, block.opening);
      if (name) fields.set(block.owner, [...(fields.get(block.owner) ?? []), name]);
    }
  }
  return tokens.flatMap((token) => [
    token,
    ...(fields.get(token) ?? []).map((name) => ({ text: `${name};`, gap: '' })),
  ]);
}
