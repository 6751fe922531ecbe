import type { OxcError } from 'oxc-transform';
import { CompileError } from '../import-fault.js';
import { withNodeTypeOf } from './common-js-names.js';
import { hasOxc } from './compilers.js';
import { type AmbientEnum, findGlobalEnums } from './const-enums.js';
import { withInstanceDecoratorsFirst } from './decorator-order.js';
import { withEnumValues } from './enums.js';
import { layOut, type Token, tokensOf } from './layout.js';
import { isTypeScript } from './manifest.js';
import { warnOfBabel, warnOfSignatures } from './metadata.js';
import { type Use, usesOf, withModuleRules } from './module-syntax.js';
import { findMergedName } from './namespaces.js';
import { withParameterFields } from './parameter-fields.js';
import { freeNamesIn, originAt, type Pass, readText, type Source, toBody } from './source.js';
import { compileWithTsc } from './tsc.js';
import { projectOf, typescriptFor } from './tsconfig.js';

export interface Compiled {
  /** The file as the body of a function, on the lines that it was written on. */
  readonly body: string;
  /** The imported names that it reads. */
  readonly uses: readonly Use[];
  /** If its decorators' metadata is not by tsc: how to get that. */
  readonly metadataRemedy?: string;
}

/** What oxc reports, and is no fault in the body of a function. */
const HARMLESS = /^A 'return' statement|^Top-level await|are not available in the configured target/;
const HAS_PARAMETER_PROPERTY = /\bconstructor\s*\(.*\b(?:public|private|protected|readonly|override)\b/s;

const passesOf = ({ plain }: Source): Pass[] => (plain.before ? [plain.before, plain] : [plain]);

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

/** Only tsc can put in the values of an ambient `const enum`. */
function withEnumsInlined(source: Source, enums: readonly AmbientEnum[]): Pass {
  const { file, text } = source;
  const fault = ({ name }: AmbientEnum, reason: string, remedy: string): CompileError =>
    new CompileError(
      `${name} is or holds an ambient const enum, ${reason}`,
      originAt(source, Math.max(0, text.indexOf(`${name}.`), text.indexOf(`${name}[`))),
      `${remedy}, or make it an enum in a .ts file and import that`,
    );
  const [first] = enums as [AmbientEnum];
  const typescript = typescriptFor(file);
  if (first.declaredIn && projectOf(file).options.verbatimModuleSyntax)
    throw fault(first, 'which tsc refuses under verbatimModuleSyntax', 'switch that option off');
  if (!typescript) throw fault(first, 'whose values only the package typescript can put in', 'npm install typescript');
  const declarations = enums.flatMap(({ declaredIn }) => declaredIn ?? []);
  const pass = compileWithTsc(source, typescript, declarations);
  // A namespace that is left may have other members, which exist.
  const isEnum = ({ name, declaredIn }: AmbientEnum): boolean =>
    declaredIn !== undefined &&
    readText(declaredIn)
      .split(/\bconst\s+enum\s+/)
      .some((rest) => rest.split(/[\s{]/, 1)[0] === name);
  const left = enums.find((one) => freeNamesIn(file, pass.code, [one.name]).length > 0 && isEnum(one));
  if (left) throw fault(left, `but tsc does not see ${left.declaredIn}`, 'include that file in tsconfig.json');
  return pass;
}

/**
 * The output of the project's `typescript`, if the file needs that, or how to get it, if the file can do without. Throws
 * if nothing can compile it rightly.
 */
function slowPassOf(source: Source, imported: readonly AmbientEnum[]): { slow?: Pass; remedy?: string } {
  const { file, text, plain } = source;
  const errors = plain.errors.filter(({ message }) => !HARMLESS.test(message));
  const unsupported = errors.find(({ message }) => /not supported/.test(message));
  const [invalid] = errors.filter((error) => !/not supported/.test(error.message));
  if (invalid) throw errorOf(source, invalid);

  const unlowered = findUnlowered(source);
  const merged = isTypeScript(file) ? findMergedName(source) : undefined;
  const enums = [...imported, ...findGlobalEnums(source)];
  const needsTsc = Boolean(unsupported || unlowered || merged || enums.length > 0);
  // tsc is nearer to itself than Babel is, but version 7 would compile the whole project.
  const replacesBabel = !hasOxc(file) && !/x$/i.test(file) && (typescriptFor(file)?.major ?? 7) < 7;
  if (!needsTsc && !(isTypeScript(file) && (plain.helpersUsed.decorate || replacesBabel))) return {};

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
  if (enums.length > 0) return { slow: withEnumsInlined(source, enums) };
  const typescript = typescriptFor(file);
  try {
    if (typescript) return { slow: compileWithTsc(source, typescript) };
  } catch (error) {
    if (needsTsc || !(error instanceof CompileError)) throw error;
    return { remedy: `Let tsc write to the temporary folder (${error.reason.split('\n')[0]})` };
  }
  if (merged)
    throw new CompileError(
      `namespace ${merged.namespace} takes ${merged.name} from another of its declarations`,
      originAt(source, Math.max(0, text.lastIndexOf(`namespace ${merged.namespace}`))),
      `npm install typescript, or write ${merged.namespace}.${merged.name}`,
    );
  if (unsupported) throw errorOf(source, unsupported, 'npm install typescript, which compiles that');
  if (!unlowered) return { remedy: 'The package typescript is not installed: install it' };
  const hint = 'npm install typescript; for decorators of the legacy kind, set experimentalDecorators in tsconfig.json';
  throw new CompileError('standard decorators and accessor fields need the package typescript', origin, hint);
}

/** Messages and stack traces show these names. */
function renamed(token: Token): Token {
  const name = /^__vite_ssr_(?:export_)?(import_\d+|default)__$/.exec(token.text)?.[1];
  return name ? { ...token, text: `__${name}` } : token;
}

/** `imported` are the ambient enums that the file has turned out to import. */
export function compile(source: Source, imported: readonly AmbientEnum[] = []): Compiled {
  const { file, text, plain, body } = source;
  const { slow, remedy } = slowPassOf(source, imported);
  const metadataRemedy = plain.helpersUsed.decorateMetadata ? remedy : undefined;
  if (remedy && !hasOxc(file)) warnOfBabel(file, remedy);
  else if (metadataRemedy) warnOfSignatures(source, metadataRemedy);
  let tokens: readonly Token[] = tokensOf(slow ? [slow, toBody(file, slow)] : [...passesOf(source), body]);
  const uses = usesOf(tokens);
  if (!slow && hasOxc(file) && isTypeScript(file) && projectOf(file).definesFields && HAS_PARAMETER_PROPERTY.test(text))
    tokens = withParameterFields(tokens);
  if (plain.helpersUsed.decorate) tokens = withInstanceDecoratorsFirst(tokens);
  if (isTypeScript(file) && /\benum\b/.test(text)) tokens = withEnumValues(tokens);
  tokens = withModuleRules(withNodeTypeOf(tokens, source), (slow ?? plain).code);
  return { body: layOut(tokens.map(renamed)), uses, metadataRemedy };
}
