import type { OxcError } from 'oxc-transform';
import type { Origin } from '../../diagnostics/diagnostic.js';
import { CompileError } from '../import-fault.js';
import { withInstanceDecoratorsFirst } from './decorator-order.js';
import { withEnumValues } from './enums.js';
import { layOut, type Token, tokensOf } from './layout.js';
import { isTypeScript } from './manifest.js';
import { type Use, usesOf, withModuleRules } from './module-syntax.js';
import { findMergedName } from './namespaces.js';
import { withParameterFields } from './parameter-fields.js';
import { type Pass, type Source, toBody } from './source.js';
import { compileWithTsc } from './tsc.js';
import { projectOf, typescriptFor } from './tsconfig.js';
import { warnOnce } from './warnings.js';

/** What oxc reports, and is no fault in the body of a function. */
const HARMLESS = /^A 'return' statement|^Top-level await|are not available in the configured target/;
const HAS_PARAMETER_PROPERTY = /\bconstructor\s*\(.*\b(?:public|private|protected|readonly|override)\b/s;

const passesOf = ({ plain }: Source): Pass[] => (plain.before ? [plain.before, plain] : [plain]);

/** The position of an offset into a file's text. */
export function originAt({ file, text }: Pick<Source, 'file' | 'text'>, offset: number): Origin {
  const lines = text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

function errorOf(source: Source, { message, labels }: OxcError, hint?: string): CompileError {
  // oxc counts in bytes.
  const offset = Buffer.from(source.text).toString('utf8', 0, labels.at(-1)?.start ?? 0).length;
  return new CompileError(message.replace(/ by Babel.*/, ''), originAt(source, offset), hint);
}

/** The first standard decorator or `accessor` field, both of which oxc leaves as they are. */
function findUnlowered(source: Source): { readonly token: Token; readonly isParameter: boolean } | undefined {
  if (!/@|\baccessor\s/.test(source.text)) return undefined;
  const tokens = tokensOf(passesOf(source));
  const isParameter = (token: Token, index: number): boolean =>
    token.text === '@' && /^[(,]$/.test(tokens[index - 1]?.text ?? '') && !decoratesClass(tokens, index);
  const isUnlowered = (token: Token, index: number): boolean =>
    token.text === '@' ||
    (token.text === 'accessor' && /^(?!(?:in|of|instanceof|as|from)$)[\p{L}_$#]/u.test(tokens[index + 1]?.text ?? ''));
  const parameter = tokens.findIndex(isParameter);
  const index = parameter >= 0 ? parameter : tokens.findIndex(isUnlowered);
  const token = index >= 0 ? tokens.slice(index).find(({ origin }) => origin) : undefined;
  return token && { token, isParameter: parameter >= 0 };
}

/** Whether the decorators from `start` on are followed by `class`, and not by the end of a parameter. */
function decoratesClass(tokens: readonly Token[], start: number): boolean {
  let depth = 0;
  for (const { text } of tokens.slice(start)) {
    if (depth === 0 && /^(?:class|[,)=])$/.test(text)) return text === 'class';
    depth += Number(text === '(') - Number(text === ')');
  }
  return false;
}

/** Whether a decorator's metadata may name an enum or an alias of the file, which oxc takes for `Object`. */
function hasMetadataOfOwnType({ text, plain }: Source): boolean {
  if (!plain.helpersUsed.decorateMetadata) return false;
  const declared = text.matchAll(/\benum (\w+)\s*\{|\btype (\w+)\s*=(?!\s*\{)/g);
  return [...declared].some(([, name, alias]) => new RegExp(`:\\s*${name ?? alias}\\b`).test(text));
}

function warnOfDecorators({ file, plain }: Source, reason: string, remedy: string): void {
  if (!plain.helpersUsed.decorateMetadata) return;
  const message = `The decorator metadata of ${file} has Object for enums and type aliases (${reason}). ${remedy}.`;
  warnOnce('BOOTWRIGHT_METADATA', message);
}

/** The output of the project's `typescript`, if the file needs that. Throws if nothing can compile it rightly. */
function slowPassOf(source: Source): Pass | undefined {
  const { file, text, plain } = source;
  const errors = plain.errors.filter(({ message }) => !HARMLESS.test(message));
  const unsupported = errors.find(({ message }) => /not supported/.test(message));
  const [invalid] = errors.filter((error) => !/not supported/.test(error.message));
  if (invalid) throw errorOf(source, invalid);

  const unlowered = findUnlowered(source);
  const merged = isTypeScript(file) ? findMergedName(source) : undefined;
  const needsTsc = Boolean(unsupported || unlowered || merged);
  if (!needsTsc && !(plain.helpersUsed.decorate && isTypeScript(file))) return undefined;

  const { line = 0, column = 0 } = unlowered?.token.origin ?? {};
  const origin = { file, line: line + 1, column: column + 1 };
  const { fault } = projectOf(file);
  if (unlowered && fault)
    throw new CompileError(`the kind of its decorators is unknown, since ${fault}`, origin, 'install what it extends');
  if (unlowered?.isParameter)
    throw new CompileError(
      'a parameter cannot have a standard decorator',
      origin,
      'set experimentalDecorators in tsconfig.json',
    );
  const typescript = typescriptFor(file);
  try {
    if (typescript) return compileWithTsc(source, typescript);
  } catch (error) {
    if (needsTsc || !(error instanceof CompileError)) throw error;
    warnOfDecorators(source, `${error.reason.split('\n')[0]}`, 'Let tsc write to the temporary folder');
    return undefined;
  }
  if (merged)
    throw new CompileError(
      `namespace ${merged.namespace} takes ${merged.name} from another of its declarations`,
      originAt(source, Math.max(0, text.lastIndexOf(`namespace ${merged.namespace}`))),
      `npm install typescript, or write ${merged.namespace}.${merged.name}`,
    );
  if (unsupported) throw errorOf(source, unsupported, 'npm install typescript, which compiles that');
  if (!unlowered) {
    if (hasMetadataOfOwnType(source)) warnOfDecorators(source, 'typescript is not installed', 'Install it');
    return undefined;
  }
  const hint = 'npm install typescript; for decorators of the legacy kind, set experimentalDecorators in tsconfig.json';
  throw new CompileError('standard decorators and accessor fields need the package typescript', origin, hint);
}

/** Messages and stack traces show these names. */
function renamed(token: Token): Token {
  const name = /^__vite_ssr_(?:export_)?(import_\d+|default)__$/.exec(token.text)?.[1];
  return name ? { ...token, text: `__${name}` } : token;
}

/** The file as the body of a function, on the lines that it was written on, and the imported names that it reads. */
export function compile(source: Source): { readonly body: string; readonly uses: readonly Use[] } {
  const { file, text, plain, body } = source;
  const slow = slowPassOf(source);
  let tokens: readonly Token[] = tokensOf(slow ? [slow, toBody(file, slow)] : [...passesOf(source), body]);
  const uses = usesOf(tokens);
  if (!slow && isTypeScript(file) && projectOf(file).definesFields && HAS_PARAMETER_PROPERTY.test(text))
    tokens = withParameterFields(tokens);
  if (plain.helpersUsed.decorate) tokens = withInstanceDecoratorsFirst(tokens);
  if (isTypeScript(file) && /\benum\b/.test(text)) tokens = withEnumValues(tokens);
  return { body: layOut(withModuleRules(tokens, (slow ?? plain).code).map(renamed)), uses };
}
