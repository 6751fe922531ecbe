// Where oxc's rewriting of imports and exports departs from the language.

import { DEFAULT, DEFINE, EXPORT_ALL, EXPORTS, IMPORT, IMPORT_IN_PLACE } from '../inspect/body-names.js';
import { endOf, isBefore, matchesAt, type Position, statementsOf, type Token } from './layout.js';

/** A place that reads an imported name. */
export interface Use {
  readonly specifier: string;
  readonly name: string;
  /** The tokens that read it are those from `start` to before `end`. */
  readonly start: number;
  readonly end: number;
  /** The name that it is exported by, if that is all that this place does. */
  readonly exportedAs?: string;
  readonly isUnderTypeof: boolean;
}

const EXPORT = ['Object', '.', 'defineProperty', '(', EXPORTS];
const HAS_DEFAULT_DECLARATION = /^export default (?:async )?function\s*\*?\s*\(/m;

const added = (text: string): Token => ({ text, gap: ' ' });
const unquoted = (text = ''): string => text.slice(1, -1);

export function usesOf(tokens: readonly Token[]): Use[] {
  const textAt = (index: number): string => tokens[index]?.text ?? '';
  const specifiers = new Map<string, string>();
  const exported = new Map<number, string>();
  for (const [index, { text }] of tokens.entries()) {
    // A comma brings the list of names, which the import of a whole namespace lacks.
    if (text === IMPORT && textAt(index + 3) === ',') specifiers.set(textAt(index - 3), unquoted(textAt(index + 2)));
    if (!matchesAt(tokens, index, EXPORT)) continue;
    const keyword = tokens.findIndex((token, at) => at > index && token.text === 'return');
    exported.set(keyword + 1, unquoted(textAt(index + EXPORT.length + 1)));
  }
  return tokens.flatMap(({ text }, start) => {
    const specifier = specifiers.get(text);
    if (specifier === undefined || !/^[.[]$/.test(textAt(start + 1))) return [];
    const isQuoted = textAt(start + 1) === '[';
    return {
      specifier,
      name: isQuoted ? unquoted(textAt(start + 2)) : textAt(start + 2),
      start,
      end: start + (isQuoted ? 4 : 3),
      exportedAs: exported.get(start),
      isUnderTypeof: textAt(start - 1) === 'typeof',
    };
  });
}

/** An imported function gets no `this`, as a template's tag either. */
function withUnboundTags(tokens: readonly Token[]): Token[] {
  const result = [...tokens];
  for (const { start, end } of usesOf(tokens).reverse()) {
    if (tokens[end]?.text.startsWith('`'))
      result.splice(start, end - start, added('('), added('0,'), ...tokens.slice(start, end), added(')'));
  }
  return result;
}

/** What is exported without a name is called `default`, and the declaration of a function is hoisted. */
function withNamedDefault(tokens: readonly Token[], isDeclaration: boolean): readonly Token[] {
  const start = tokens.findIndex((_, index) => matchesAt(tokens, index, ['const', DEFAULT, '=']));
  if (start < 0) return tokens;
  const end = endOf(tokens, start, ';');
  const value = tokens.slice(start + 3, end);
  if (!isDeclaration)
    return tokens.toSpliced(start + 3, value.length, added('{ default:'), ...value, added('}.default'));
  const parameters = value.findIndex(({ text }) => text === '(');
  return [
    ...[`${DEFINE}(`, DEFAULT, ", 'name', { value: 'default' });"].map(added),
    ...tokens.toSpliced(start, end - start, ...value.toSpliced(parameters, 0, added(DEFAULT))),
  ];
}

const isImportAt = (tokens: readonly Token[], index: number): boolean =>
  matchesAt(tokens, index + 2, ['=', 'await', IMPORT, '(']);

/** oxc puts all imports first. Those that `staysInPlace` go back below the statements that were written above them. */
function withImportsInPlace(tokens: readonly Token[], staysInPlace: (specifier: string) => boolean): Token[] {
  const statements: Token[][] = [];
  for (const statement of statementsOf(tokens)) {
    // An `export *` goes with its import.
    if (statement[0]?.text === EXPORT_ALL) statements.at(-1)?.push(...statement);
    else statements.push(statement);
  }
  const head = statements.splice(0, statements.findLastIndex((statement) => isImportAt(statement, 0)) + 1);
  const isAbove = (statement: readonly Token[], position: Position): boolean => {
    const { origin, text } = statement.find((token) => token.origin) ?? {};
    return origin !== undefined && text !== 'function' && isBefore(origin, position);
  };
  const hoisted = head.filter((statement) => {
    const { origin, text } = statement[6] ?? {};
    const last = origin && isImportAt(statement, 0) ? statements.findLastIndex((one) => isAbove(one, origin)) : -1;
    if (last < 0 || !staysInPlace(unquoted(text))) return true;
    statements.splice(last + 1, 0, statement.toSpliced(3, 2, added(IMPORT_IN_PLACE)).with(0, added('var')));
    return false;
  });
  return [...hoisted, ...statements].flat();
}

/**
 * oxc awaits each import before the next. Here the body names them all, each with a function that binds it, and then
 * yields, so that the loader says when the rest runs.
 */
function withImportsNamed(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  let afterImports = 0;
  for (let index = 0; index < tokens.length; index++) {
    if (!isImportAt(tokens, index)) {
      result.push(tokens[index] as Token);
      continue;
    }
    const name = tokens[index + 1]?.text ?? '';
    const end = endOf(tokens, index, ';');
    const isStar = tokens[end + 1]?.text === EXPORT_ALL;
    const bind = ['(value) => {', name, '= value;', isStar ? `${EXPORT_ALL}(value); }` : '}'];
    const call = ['var', name, `; ${IMPORT}(`, ...bind, ','].map(added);
    afterImports = result.push(...call, ...tokens.slice(index + 6, end + 1));
    index = isStar ? endOf(tokens, end + 1, ';') : end;
  }
  return afterImports > 0 ? result.toSpliced(afterImports, 0, added('yield;')) : result;
}

/** `plain` is the code that the tokens were made from. */
export function withModuleRules(
  tokens: readonly Token[],
  plain: string,
  staysInPlace?: (specifier: string) => boolean,
): Token[] {
  const unbound = withUnboundTags(tokens);
  const placed = staysInPlace ? withImportsInPlace(unbound, staysInPlace) : unbound;
  const named = withImportsNamed(withNamedDefault(placed, HAS_DEFAULT_DECLARATION.test(plain)));
  return named.flatMap((token, index) => {
    // The file may have an `Object` of its own.
    if (matchesAt(named, index, EXPORT)) return { ...token, text: DEFINE };
    return matchesAt(named, index - 1, EXPORT) || matchesAt(named, index - 2, EXPORT) ? [] : token;
  });
}
