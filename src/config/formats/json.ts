import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { ConfigError } from '../../diagnostics/errors.js';
import { interpolate } from '../constants.js';
import { type ConfigDocument, type ReadOptions, syntaxError } from '../document.js';
import { MAX_DEPTH, tooDeep } from '../limits.js';
import { type ConfigNode, createBranch, createLeaf } from '../node.js';
import { bareValue } from '../scalars.js';
import type { Place, Source } from '../source.js';
import { TreeBuilder } from './tree-document.js';

const HINTS: Readonly<Record<string, string>> = {
  CommaExpected: 'add a comma after the value before it',
  InvalidSymbol: 'keys and text need straight double quotes',
  InvalidEscapeCharacter: 'write a backslash as \\\\',
  InvalidNumberFormat: 'put it in double quotes if it is text',
  UnexpectedEndOfString: 'add the closing "',
};

/** The parser recurses, so the depth is measured before it runs. */
function refuseDeepNesting(source: Source): void {
  let depth = 0;
  let skipTo = 0;
  const { text } = source;
  for (const { 0: mark, index } of text.matchAll(/\\.|["[\]{}\n]|\/[/*]/g)) {
    if (index < skipTo) continue;
    if (mark === '[' || mark === '{') depth++;
    else if (mark === ']' || mark === '}') depth = Math.max(0, depth - 1);
    else if (mark === '"') skipTo = endOfString(text, index);
    else if (mark[0] === '/') skipTo = text.indexOf(mark === '//' ? '\n' : '*/', index + 2) + 1 || text.length;
    if (depth > MAX_DEPTH + 1) throw new ConfigError([tooDeep({ source, offset: index })]);
  }
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"' && text[at] !== '\n') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

/** JSON, with comments and trailing commas. */
export function readJson(source: Source, { constants, flat }: ReadOptions): ConfigDocument {
  refuseDeepNesting(source);
  // The first error is the true one, and going on from it through a large file would only pile up more.
  const errors = Object.assign([] as ParseError[], {
    push({ error, offset }: ParseError): never {
      const name = printParseErrorCode(error);
      const message = `invalid JSON: ${name.replace(/\B[A-Z]/g, ' $&').toLowerCase()}`;
      throw syntaxError(source, offset, message, HINTS[name] ?? 'check the brackets, quotes and commas up to here');
    },
  });
  const tree = parseTree(source.text, errors, { allowTrailingComma: true, allowEmptyContent: true });

  const builder = new TreeBuilder();
  const read = (node: Node, place: Place): ConfigNode => {
    if (node.type === 'string') return interpolate(place, node.value as string, constants);
    if (node.type === 'null') return createLeaf(place, '', null);
    if (node.type !== 'object' && node.type !== 'array') {
      const text = source.text.slice(node.offset, node.offset + node.length);
      return createLeaf(place, text, bareValue(text));
    }
    const branch = createBranch(place, node.type === 'array');
    for (const [index, child] of (node.children ?? []).entries()) {
      const [key, value] = child.type === 'property' ? (child.children as [Node, Node]) : [undefined, child];
      const at = { source, offset: child.offset };
      builder.add(branch, String(key?.value ?? index), at, () => read(value, at));
    }
    return branch;
  };
  const top = { source, offset: tree?.offset ?? 0 };
  return builder.finish(tree ? read(tree, top) : createBranch(top), flat);
}
