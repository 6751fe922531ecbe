import { readFileSync } from 'node:fs';
import { compileFunction } from 'node:vm';
import type * as Oxc from 'oxc-transform';
import type { Origin } from '../../diagnostics/diagnostic.js';
import { EXPORTS, IMPORT, IMPORT_META } from './body-names.js';
import { compilerFor } from './compilers.js';
import { declaredFormatOf, isTypeScript } from './manifest.js';
import { remembered } from './memory.js';
import { withAbstractFieldsDeclared, withSplitImports } from './respell.js';
import { type Project, projectOf } from './tsconfig.js';

/** The output of one pass of a compiler, with the `mappings` of its source map. */
export interface Pass {
  readonly code: string;
  readonly map?: { readonly mappings: string };
}

interface Plain extends Oxc.TransformResult {
  /** The pass that it was compiled from, if that is not the file. */
  readonly before?: Pass;
}

/** What the compiler makes of a file. Nothing of it has run. */
export interface Source {
  readonly file: string;
  readonly text: string;
  /** As JavaScript, with its imports and exports. */
  readonly plain: Plain;
  /** As the body of a function, whose imports are calls. */
  readonly body: Oxc.ModuleRunnerTransformResult;
  readonly hasModuleSyntax: boolean;
}

function optionsOf(file: string, text: string, { options, definesFields }: Project): Oxc.TransformOptions {
  const assigns = isTypeScript(file) && !definesFields;
  return {
    lang: `${isTypeScript(file) ? 'ts' : 'js'}${/x$/i.test(file) ? 'x' : ''}`,
    // Where fields are assigned, oxc keeps their order only if it lowers the private ones too.
    target: assigns && /(?<![.'"`\w])#\w+[^=;(\n]*=/.test(text) ? 'es2021' : 'es2024',
    sourcemap: true,
    assumptions: { setPublicClassFields: assigns },
    typescript: {
      onlyRemoveTypeImports: options.verbatimModuleSyntax ?? options.preserveValueImports,
      removeClassFieldsWithoutInitializer: assigns,
    },
    decorator: { legacy: options.experimentalDecorators, emitDecoratorMetadata: options.emitDecoratorMetadata },
    jsx:
      options.jsx === 'react'
        ? { runtime: 'classic', pragma: options.jsxFactory, pragmaFrag: options.jsxFragmentFactory }
        : { importSource: options.jsxImportSource },
  };
}

/** With other options than the project's, to see what they would change. */
export function transformWith({ file, text: written }: Pick<Source, 'file' | 'text'>, project: Project): Plain {
  const { transform } = compilerFor(file);
  const text =
    isTypeScript(file) && project.options.experimentalDecorators ? withAbstractFieldsDeclared(written) : written;
  const options = optionsOf(file, text, project);
  if (project.definesFields || !options.decorator?.legacy || !text.includes('@'))
    return transform('source', text, options);
  // In one pass, oxc loses the decorator of a static field that it moves out of its class.
  const before = transform('source', text, optionsOf(file, text, { ...project, definesFields: true }));
  const { code, map } = transform('source', before.code, options);
  return { ...before, code, map, before };
}

export function toBody(file: string, { code }: Pass): Oxc.ModuleRunnerTransformResult {
  return compilerFor(file).moduleRunnerTransform('source.js', withSplitImports(code), { sourcemap: true });
}

export const readText = (file: string): string => readFileSync(file, 'utf8').replace(/^\uFEFF/, '');

export const sourceOf = remembered((file): Source => {
  const text = readText(file);
  const plain = transformWith({ file, text }, projectOf(file));
  const body = toBody(file, plain);
  const hasModuleSyntax = [IMPORT, EXPORTS, IMPORT_META].some((name) => body.code.includes(name));
  return { file, text, plain, body, hasModuleSyntax };
});

/** The position of an offset into a file's text. */
export function originAt({ file, text }: Pick<Source, 'file' | 'text'>, offset: number): Origin {
  const lines = text.slice(0, offset).split('\n');
  return { file, line: lines.length, column: (lines.at(-1) as string).length + 1 };
}

/** Those of `names` that JavaScript reads and does not declare. */
export function freeNamesIn(file: string, code: string, names: readonly string[]): string[] {
  if (names.length === 0) return [];
  const define = Object.fromEntries(names.map((name, index) => [name, `__undeclared_${index}__`]));
  const marked = compilerFor(file).transform('source.mjs', code, { define }).code;
  return names.filter((_, index) => marked.includes(`__undeclared_${index}__`));
}

/** Whether the body of a function has an `await` outside of its own functions. */
export function awaitsIn(body: string, { file, hasModuleSyntax }: Source): boolean {
  if (!/\bawait\b/.test(body)) return false;
  const isModule = hasModuleSyntax || isTypeScript(file) || declaredFormatOf(file) === 'module';
  // Outside of a module, `await (a)` is a call.
  const code = isModule ? body.replace(/(?<![.#$])\bawait\s*(?=[[`+/-]|\((?![^()]*\)\s*\{))/g, 'await void ') : body;
  const parses = (kind: string): boolean => {
    try {
      return Boolean(compileFunction(`return ${kind}* () {${code.replace(/^#!/, '//')}\n}`));
    } catch {
      return false;
    }
  };
  return !parses('function') && parses('async function');
}

export const hasTopLevelAwait = (source: Source): boolean =>
  awaitsIn(source.body.code.replaceAll(`await ${IMPORT}(`, `${IMPORT}(`), source);
