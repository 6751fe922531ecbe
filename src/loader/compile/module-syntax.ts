// oxc's rewriting of imports and exports departs from the language in places. Each step here mends one of them.
import { DEFAULT, DEFINE, EXPORT_ALL, IMPORT, IMPORT_IN_PLACE } from '../inspect/body-names.js';
import { isBefore, type Position } from '../inspect/pass.js';
import { endOf, matchesAt, statementsOf, type Token, textAt } from './tokens.js';
import { EXPORT_OPENING, unquoted, usesOf } from './uses.js';

/** Says whether an import below other statements waits for them. */
export type InPlaceRule = (specifier: string) => boolean;

type Statement = readonly Token[];

const HAS_DEFAULT_DECLARATION = /^export default (?:async )?function\s*\*?\s*\(/m;
/** The specifier is this token of `const variable = await import(specifier`. */
const SPECIFIER_AT = 6;

const added = (text: string): Token => ({ text, gap: ' ' });

function isImportAt(tokens: readonly Token[], index: number): boolean {
  return matchesAt(tokens, index + 2, ['=', 'await', IMPORT, '(']);
}

/** An imported function gets no `this`, also where it is the tag of a template. */
export function withUnboundTags(tokens: readonly Token[]): Token[] {
  const result = [...tokens];
  for (const { start, end } of usesOf(tokens).reverse()) {
    if (textAt(tokens, end).startsWith('`'))
      result.splice(start, end - start, added('('), added('0,'), ...tokens.slice(start, end), added(')'));
  }
  return result;
}

/**
 * What is exported without a name is called `default`, and the declaration of a function is hoisted. `plain` is the
 * code that the tokens were made from.
 */
export function withNamedDefault(tokens: readonly Token[], plain: string): readonly Token[] {
  const start = tokens.findIndex((_, index) => matchesAt(tokens, index, ['const', DEFAULT, '=']));
  if (start < 0) return tokens;
  const end = endOf(tokens, start, ';');
  const value = tokens.slice(start + 3, end);
  if (!HAS_DEFAULT_DECLARATION.test(plain))
    return tokens.toSpliced(start + 3, value.length, added('{ default:'), ...value, added('}.default'));
  const parametersAt = value.findIndex(({ text }) => text === '(');
  const declaration = value.toSpliced(parametersAt, 0, added(DEFAULT));
  const naming = [`${DEFINE}(`, DEFAULT, ", 'name', { value: 'default' });"].map(added);
  return [...naming, ...tokens.toSpliced(start, end - start, ...declaration)];
}

/** Returns the statements, with each `export *` joined to the import before it. */
function statementsWithStars(tokens: readonly Token[]): Statement[] {
  const statements: Token[][] = [];
  for (const statement of statementsOf(tokens)) {
    if (textAt(statement, 0) === EXPORT_ALL) statements.at(-1)?.push(...statement);
    else statements.push(statement);
  }
  return statements;
}

/** The declaration of a function does not count, since it is hoisted. */
function isWrittenAbove(statement: Statement, position: Position): boolean {
  const { origin, text } = statement.find((token) => token.origin) ?? {};
  return origin !== undefined && text !== 'function' && isBefore(origin, position);
}

/** Turns `const variable = await import(…)` into `var variable = importInPlace(…)`. */
function asImportInPlace(statement: Statement): Statement {
  return statement.toSpliced(3, 2, added(IMPORT_IN_PLACE)).with(0, added('var'));
}

/** oxc puts all imports first. Those that stay in place go back below the statements that were written above them. */
export function withImportsInPlace(tokens: readonly Token[], staysInPlace: InPlaceRule): Token[] {
  const statements = statementsWithStars(tokens);
  const headLength = statements.findLastIndex((statement) => isImportAt(statement, 0)) + 1;
  const hoisted: Statement[] = [];
  const rest = statements.slice(headLength);
  for (const statement of statements.slice(0, headLength)) {
    const { origin, text } = statement[SPECIFIER_AT] ?? {};
    const isWrittenImport = origin && isImportAt(statement, 0);
    const lastAbove = isWrittenImport ? rest.findLastIndex((other) => isWrittenAbove(other, origin)) : -1;
    if (lastAbove >= 0 && staysInPlace(unquoted(text))) rest.splice(lastAbove + 1, 0, asImportInPlace(statement));
    else hoisted.push(statement);
  }
  return [...hoisted, ...rest].flat();
}

/**
 * oxc awaits each import before the next. Here the body names them all, each with a function that binds it, and then
 * yields, so that the loader says when the rest runs.
 */
export function withImportsNamed(tokens: readonly Token[]): Token[] {
  const result: Token[] = [];
  let afterImports = 0;
  for (let index = 0; index < tokens.length; index++) {
    if (!isImportAt(tokens, index)) {
      result.push(tokens[index] as Token);
      continue;
    }
    const variable = textAt(tokens, index + 1);
    const end = endOf(tokens, index, ';');
    const isStar = textAt(tokens, end + 1) === EXPORT_ALL;
    const binder = ['(value) => {', variable, '= value;', isStar ? `${EXPORT_ALL}(value); }` : '}'];
    const opening = ['var', variable, `; ${IMPORT}(`, ...binder, ','].map(added);
    result.push(...opening, ...tokens.slice(index + SPECIFIER_AT, end + 1));
    afterImports = result.length;
    index = isStar ? endOf(tokens, end + 1, ';') : end;
  }
  return afterImports > 0 ? result.toSpliced(afterImports, 0, added('yield;')) : result;
}

/** The exports are defined without `Object.defineProperty`, since the file may have an `Object` of its own. */
export function withOwnDefine(tokens: readonly Token[]): Token[] {
  const isExportAt = (index: number): boolean => matchesAt(tokens, index, EXPORT_OPENING);
  return tokens.flatMap((token, index) => {
    if (isExportAt(index)) return { ...token, text: DEFINE };
    return isExportAt(index - 1) || isExportAt(index - 2) ? [] : token;
  });
}
