import { CompileError } from '../diagnostics/import-fault.js';
import { becomesCommonJs, withExportKinds } from './common-js-format.js';
import { withNodeTypeOf } from './common-js-names.js';
import { oxcFor, throwUnlessTscCanRetry } from './compilers.js';
import { type AmbientEnum, findGlobalEnums } from './const-enums.js';
import { withConstEnumsFirst, withEnumValues } from './enums.js';
import { endOf, type Layout, layOut, type Token, tokensOf } from './layout.js';
import { isTypeScript } from './manifest.js';
import { type Use, usesOf, withModuleRules } from './module-syntax.js';
import { hasMetadata, hasOnlyPlainEnums, needsTsc } from './needs-tsc.js';
import { withParameterFields } from './parameter-fields.js';
import { originAt, type Pass } from './pass.js';
import { freeNamesIn, readText, type Source, toBody } from './source.js';
import { transformByTsc, transformInProject } from './tsc.js';
import { projectOf } from './tsconfig.js';

/** The file as the body of a function, on the lines that it was written on. */
export interface Compiled extends Layout {
  /** The imported names that it reads. */
  readonly uses: readonly Use[];
}

export interface CompileOptions {
  /** The ambient enums that the file has turned out to import. */
  readonly inlined?: readonly AmbientEnum[];
  /** Whether an import below other statements waits for them. */
  readonly staysInPlace?: (specifier: string) => boolean;
}

const HAS_PARAMETER_PROPERTY = /\bconstructor\s*\(.*\b(?:public|private|protected|readonly|override)\b/s;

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
  if (first.declaredIn && projectOf(file).options.verbatimModuleSyntax)
    throw fault(first, 'which tsc refuses under verbatimModuleSyntax', 'switch that option off');
  const pass = transformInProject(
    file,
    enums.flatMap(({ declaredIn }) => declaredIn ?? []),
  );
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

/** What tsc makes of the file, unless oxc makes the same. */
function passByTsc(source: Source, imported: readonly AmbientEnum[]): Pass | undefined {
  const { file, plain } = source;
  const project = projectOf(file);
  if (plain.fault) throwUnlessTscCanRetry(plain.fault, file);
  const alone = oxcFor(file) ? (needsTsc(source) ? transformByTsc(source, project) : undefined) : plain;
  // What oxc alone refuses is its own limit. Where both do, its message says more.
  if (alone?.fault) throw plain.fault ?? alone.fault;
  const enums = [...imported, ...findGlobalEnums(source)];
  if (enums.length > 0) return withEnumsInlined(source, enums);
  return hasMetadata(source) ? transformInProject(file, []) : alone;
}

/** tsc evaluates a class's decorators before or after it, where they must not take the lines of its methods. */
function withDecoratorsMarked(tokens: readonly Token[]): Token[] {
  let end = -1;
  return tokens.map((token, index) => {
    const opening = `${token.text}${tokens[index + 1]?.text}`;
    if (index > end && opening === '__decorate(') end = endOf(tokens, index + 2, ')');
    if (index > end && /_decorators(?:_\d+)?=$/.test(opening)) end = endOf(tokens, index + 3, ']');
    return index > end ? token : { ...token, isMoved: true };
  });
}

/** Messages and stack traces show these names. */
function renamed(token: Token): Token {
  const name = /^__vite_ssr_(?:export_)?(import_\d+|default)__$/.exec(token.text)?.[1];
  return name ? { ...token, text: `__${name}` } : token;
}

export function compile(source: Source, { inlined = [], staysInPlace }: CompileOptions): Compiled {
  const { file, text, plain } = source;
  const byTsc = passByTsc(source, inlined);
  const pass = byTsc ?? plain;
  const body = pass === plain ? source.body : toBody(file, pass);
  if (body.fault) throw plain.fault ?? body.fault;
  let tokens: readonly Token[] = tokensOf([pass, body]);
  const uses = usesOf(tokens);
  if (byTsc) tokens = withDecoratorsMarked(/\benum\b/.test(text) ? withEnumValues(tokens) : tokens);
  else if (projectOf(file).definesFields && HAS_PARAMETER_PROPERTY.test(text) && isTypeScript(file))
    tokens = withParameterFields(tokens);
  if (isTypeScript(file) && hasOnlyPlainEnums(text)) tokens = withConstEnumsFirst(tokens, text);
  if (becomesCommonJs(source)) tokens = withExportKinds(tokens, pass.code);
  tokens = withModuleRules(withNodeTypeOf(tokens, source), pass.code, staysInPlace);
  return { ...layOut(tokens.map(renamed)), uses };
}
