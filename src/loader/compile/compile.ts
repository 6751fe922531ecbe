import { isTypeScript } from '../files/kinds.js';
import type { AmbientEnum } from '../inspect/ambient-enums.js';
import { becomesCommonJs } from '../inspect/format.js';
import { hasOnlyPlainEnums } from '../inspect/needs-tsc.js';
import { type Source, toBody } from '../inspect/source.js';
import { passByTsc } from './by-tsc.js';
import { withNodeTypeOf } from './common-js-names.js';
import { withConstEnumsFirst, withEnumValues } from './enums.js';
import { withExportKinds } from './export-kinds.js';
import { type Layout, layOut } from './layout.js';
import {
  type InPlaceRule,
  withImportsInPlace,
  withImportsNamed,
  withNamedDefault,
  withOwnDefine,
  withUnboundTags,
} from './module-syntax.js';
import { withParameterFields } from './parameter-fields.js';
import { endOf, type Token, textAt, tokensOf } from './tokens.js';
import { type Use, usesOf } from './uses.js';

/** A file as the body of a function, on the lines that it was written on. */
export interface Compiled extends Layout {
  readonly uses: readonly Use[];
}

export interface CompileOptions {
  /** The file has turned out to import these ambient enums. */
  readonly inlined?: readonly AmbientEnum[];
  readonly staysInPlace?: InPlaceRule;
}

/** tsc evaluates a class's decorators before or after it, where they must not take the lines of its methods. */
function withDecoratorsMarked(tokens: readonly Token[]): Token[] {
  let end = -1;
  return tokens.map((token, index) => {
    const opening = token.text + textAt(tokens, index + 1);
    if (index > end && opening === '__decorate(') end = endOf(tokens, index + 2, ')');
    if (index > end && /_decorators(?:_\d+)?=$/.test(opening)) end = endOf(tokens, index + 3, ']');
    return index > end ? token : { ...token, isMoved: true };
  });
}

/** Messages and stack traces show these names, so oxc's long ones are cut short. */
function withShortName(token: Token): Token {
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

  // These steps make up for what one compiler or the other leaves undone.
  if (byTsc && /\benum\b/.test(text)) tokens = withEnumValues(tokens);
  tokens = byTsc ? withDecoratorsMarked(tokens) : withParameterFields(tokens, source);
  if (isTypeScript(file) && hasOnlyPlainEnums(text)) tokens = withConstEnumsFirst(tokens, text);

  // These steps give the imports and exports the meaning that they have in the file's format.
  if (becomesCommonJs(source)) tokens = withExportKinds(tokens, pass.code);
  tokens = withNodeTypeOf(tokens, source);
  tokens = withUnboundTags(tokens);
  if (staysInPlace) tokens = withImportsInPlace(tokens, staysInPlace);
  tokens = withNamedDefault(tokens, pass.code);
  tokens = withImportsNamed(tokens);
  tokens = withOwnDefine(tokens);

  return { ...layOut(tokens.map(withShortName)), uses };
}
