import { IMPORT } from './body-names.js';
import { endOf, matchesAt, type Token } from './layout.js';

const HELPER = '"@oxc-project/runtime/helpers/decorate"';

/** tsc applies the legacy decorators of a class's instance members before those of its static ones. oxc mixes them. */
export function withInstanceDecoratorsFirst(tokens: readonly Token[]): readonly Token[] {
  const imported = tokens.findIndex((_, index) => matchesAt(tokens, index, [IMPORT, '(', HELPER]));
  if (imported < 0) return tokens;
  const call = ['(', '0', ',', tokens[imported - 3]?.text ?? '', '.', 'default', ')', '(', '['];
  const result: Token[] = [];
  let statics: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    if (/^[;}]$/.test(tokens[index - 1]?.text ?? '') && matchesAt(tokens, index, call)) {
      const target = endOf(tokens, index + call.length, ']') + 2;
      const end = endOf(tokens, index, ';');
      (matchesAt(tokens, target + 1, ['.', 'prototype']) ? result : statics).push(...tokens.slice(index, end + 1));
      index = end;
    } else {
      result.push(...statics, tokens[index] as Token);
      statics = [];
    }
  }
  return [...result, ...statics];
}
