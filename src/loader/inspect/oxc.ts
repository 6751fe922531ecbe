import jsTokens from 'js-tokens';
import type * as Oxc from 'oxc-transform';
import { CompileError } from '../../diagnostics/import-fault.js';
import { isTypeScript } from '../files/kinds.js';
import { originAt, type Written } from '../files/text.js';
import type { Project } from '../files/tsconfig.js';
import type { Body, Pass } from './pass.js';

/** These reports of oxc are no fault in the body of a function. They have no code by which to tell them. */
const HARMLESS = /^A 'return' statement|^Top-level await|are not available in the configured target/;

const faultAmong = (errors: readonly Oxc.OxcError[]): Oxc.OxcError | undefined =>
  errors.find(({ message }) => !HARMLESS.test(message));

export function transformByOxc(oxc: typeof Oxc, written: Written, { options, definesFields }: Project): Pass {
  const { file, text } = written;
  const assignsFields = isTypeScript(file) && !definesFields;
  const { code, map, errors } = oxc.transform('source', text, {
    lang: `${isTypeScript(file) ? 'ts' : 'js'}${/x$/i.test(file) ? 'x' : ''}`,
    target: 'es2024',
    sourcemap: true,
    assumptions: { setPublicClassFields: assignsFields },
    typescript: {
      onlyRemoveTypeImports: options.verbatimModuleSyntax ?? options.preserveValueImports,
      removeClassFieldsWithoutInitializer: assignsFields,
    },
    decorator: { legacy: options.experimentalDecorators, emitDecoratorMetadata: options.emitDecoratorMetadata },
    jsx:
      options.jsx === 'react'
        ? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
        : { importSource: options.jsxImportSource },
  });
  const error = faultAmong(errors);
  if (!error) return { code, map };
  // oxc counts in bytes.
  const offset = Buffer.from(text).toString('utf8', 0, error.labels.at(-1)?.start ?? 0).length;
  return { code, map, fault: new CompileError(error.message, originAt(written, offset)) };
}

/** oxc loses the `a` of `import a, * as b`, so that is written as two imports. */
function withSplitImports(code: string): string {
  if (!/,\s*\*\s*as\b/.test(code)) return code;
  const all = [...jsTokens(code)];
  const tokens = all.filter(({ type }) => !/^WhiteSpace|^LineTerminator|Comment$/.test(type));
  const texts = tokens.map(({ value }) => value);
  for (const [index, token] of tokens.entries()) {
    if (texts[index - 2] === 'import' && texts[index] === ',' && texts[index + 1] === '*')
      token.value = ` from ${texts[index + 5]}; import `;
  }
  return all.map(({ value }) => value).join('');
}

export function toBodyByOxc(oxc: typeof Oxc, file: string, code: string): Body {
  const { errors, ...body } = oxc.moduleRunnerTransform('source.js', withSplitImports(code), { sourcemap: true });
  const error = faultAmong(errors);
  return error ? { ...body, fault: new CompileError(error.message, { file }) } : body;
}

/** oxc's `define` replaces a name only where the code does not declare it. */
export function freeNamesByOxc(oxc: typeof Oxc, code: string, names: readonly string[]): string[] {
  const define = Object.fromEntries(names.map((name, index) => [name, `__undeclared_${index}__`]));
  const marked = oxc.transform('source.mjs', code, { define }).code;
  return names.filter((_, index) => marked.includes(`__undeclared_${index}__`));
}
