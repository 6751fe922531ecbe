// `typescript` itself is the slow way to compile. It checks no types and writes no file.
import { dirname } from 'node:path';
import type TypeScript from 'typescript';
import { CompileError } from '../../diagnostics/import-fault.js';
import { originAt, type Written } from '../files/text.js';
import type { Project } from '../files/tsconfig.js';
import { type Tsc, tscFor } from './compilers.js';
import type { Pass } from './pass.js';

/** Returns what overrides a project's options, so that tsc gives modern JavaScript with its imports as written. */
export const overridesOf = ({ isModern, definesFields, isStrict, options: { jsx } }: Project): object => ({
  // Of all that a lower target rewrites, only classes behave differently.
  target: isModern ? 'es2022' : 'es2021',
  module: 'preserve',
  moduleResolution: 'bundler',
  useDefineForClassFields: definesFields,
  strict: isStrict,
  jsx: jsx === 'react' ? jsx : 'react-jsx',
  sourceMap: true,
  inlineSourceMap: false,
  importHelpers: false,
  noEmitHelpers: false,
  rewriteRelativeImportExtensions: false,
});

/** Finds the first decorator that tsc would refuse, or take for the wrong kind. tsc would still emit the file. */
function decoratorFault(
  ts: Tsc,
  written: Written,
  tree: TypeScript.SourceFile,
  project: Project,
): CompileError | undefined {
  const visit = (node: TypeScript.Node, parent: TypeScript.Node): CompileError | undefined => {
    if (!ts.isDecorator(node)) return ts.forEachChild(node, (child) => visit(child, node));
    const fault = (message: string, hint: string): CompileError =>
      new CompileError(message, originAt(written, node.getStart(tree)), hint);
    if (project.fault)
      return fault(`the kind of its decorators is unknown, since ${project.fault}`, 'install what it extends');
    return ts.isParameter(parent)
      ? fault('a parameter cannot have a standard decorator', 'set experimentalDecorators in tsconfig.json')
      : undefined;
  };
  return project.options.experimentalDecorators ? undefined : visit(tree, tree);
}

/** Compiles one file, without a look at any other. */
export function transformByTsc(written: Written, project: Project): Pass {
  const { file, text } = written;
  const ts = tscFor(file);
  const given = { ...project.options, ...overridesOf(project), allowJs: true };
  let fault: CompileError | undefined;
  const checkDecorators = (tree: TypeScript.SourceFile): TypeScript.SourceFile => {
    fault = decoratorFault(ts, written, tree, project);
    return tree;
  };
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(text, {
    fileName: file.replace(/\.[cm]([jt]s)$/, '.$1'),
    compilerOptions: ts.convertCompilerOptionsFromJson(given, dirname(file)).options,
    reportDiagnostics: true,
    transformers: { before: [() => checkDecorators] },
  });
  const { messageText, start = 0 } = diagnostics?.find((diagnostic) => diagnostic.file) ?? {};
  if (messageText)
    fault = new CompileError(ts.flattenDiagnosticMessageText(messageText, ' '), originAt(written, start));
  return { code: outputText, map: JSON.parse(sourceMapText ?? '{}'), fault };
}
