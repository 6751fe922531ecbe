import { EXPORTS, IMPORT } from '../inspect/body-names.js';
import { matchesAt, type Token, textAt } from './tokens.js';

/** A place that reads an imported name. */
export interface Use {
  readonly specifier: string;
  readonly name: string;
  /** The tokens that read the name are those from `start` to before `end`. */
  readonly start: number;
  readonly end: number;
  /** The place does nothing but export the value by this name. */
  readonly exportedAs?: string;
  readonly isUnderTypeof: boolean;
}

/** A body defines each of its exports with a statement that begins so. */
export const EXPORT_OPENING = ['Object', '.', 'defineProperty', '(', EXPORTS];

export const unquoted = (text = ''): string => text.slice(1, -1);

/** Reads each `const variable = await import(specifier, names)`. The import of a whole module has no names. */
function specifiersByVariable(tokens: readonly Token[]): Map<string, string> {
  const specifiers = new Map<string, string>();
  for (const [index, { text }] of tokens.entries()) {
    if (text === IMPORT && textAt(tokens, index + 3) === ',')
      specifiers.set(textAt(tokens, index - 3), unquoted(textAt(tokens, index + 2)));
  }
  return specifiers;
}

/** Returns the name of each export, by the index of the value that its getter returns. */
function exportsByIndex(tokens: readonly Token[]): Map<number, string> {
  const names = new Map<number, string>();
  for (const index of tokens.keys()) {
    if (!matchesAt(tokens, index, EXPORT_OPENING)) continue;
    const returnAt = tokens.findIndex(({ text }, at) => at > index && text === 'return');
    names.set(returnAt + 1, unquoted(textAt(tokens, index + EXPORT_OPENING.length + 1)));
  }
  return names;
}

/** Finds each `variable.name` and `variable["name"]` whose variable holds an imported module. */
export function usesOf(tokens: readonly Token[]): Use[] {
  const specifiers = specifiersByVariable(tokens);
  const exported = exportsByIndex(tokens);
  return tokens.flatMap(({ text }, start) => {
    const specifier = specifiers.get(text);
    if (specifier === undefined || !/^[.[]$/.test(textAt(tokens, start + 1))) return [];
    const isQuoted = textAt(tokens, start + 1) === '[';
    const member = textAt(tokens, start + 2);
    return {
      specifier,
      name: isQuoted ? unquoted(member) : member,
      start,
      end: start + (isQuoted ? 4 : 3),
      exportedAs: exported.get(start),
      isUnderTypeof: textAt(tokens, start - 1) === 'typeof',
    };
  });
}
