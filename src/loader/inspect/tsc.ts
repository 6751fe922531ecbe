// The slow path: `typescript` itself. It checks no types and writes no file.
import { statSync } from 'node:fs';
import { dirname, join, parse, relative, resolve } from 'node:path';
import type TypeScript from 'typescript';
import { CompileError } from '../../diagnostics/import-fault.js';
import { isInstalled, isTypeScript } from '../files/manifest.js';
import { type Project, projectOf } from '../files/tsconfig.js';
import { type Tsc, tscFor } from './compilers.js';
import { originAt, type Pass, type Written } from './pass.js';

/** Over the project's options: modern JavaScript with its imports as written, and nothing else. */
const overridesOf = ({ isModern, definesFields, isStrict, options: { jsx } }: Project): object => ({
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

/** The first decorator that tsc would refuse, or take for the wrong kind. It would still emit the file. */
function decoratorFault(ts: Tsc, written: Written, tree: TypeScript.SourceFile, project: Project) {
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

/** One file alone. */
export function transformByTsc(written: Written, project: Project): Pass {
  const { file, text } = written;
  const ts = tscFor(file);
  const given = { ...project.options, ...overridesOf(project), allowJs: true };
  let fault: CompileError | undefined;
  const inspect = (tree: TypeScript.SourceFile): TypeScript.SourceFile => {
    fault = decoratorFault(ts, written, tree, project);
    return tree;
  };
  const { outputText, sourceMapText, diagnostics } = ts.transpileModule(text, {
    fileName: file.replace(/\.[cm]([jt]s)$/, '.$1'),
    compilerOptions: ts.convertCompilerOptionsFromJson(given, dirname(file)).options,
    reportDiagnostics: true,
    transformers: { before: [() => inspect] },
  });
  const { messageText, start = 0 } = diagnostics?.find((diagnostic) => diagnostic.file) ?? {};
  if (messageText)
    fault = new CompileError(ts.flattenDiagnosticMessageText(messageText, ' '), originAt(written, start));
  return { code: outputText, map: JSON.parse(sourceMapText ?? '{}'), fault };
}

/** What tsc has emitted and when, by the path that it would have beside its source. */
const outputs = new Map<string, { readonly text: string; readonly at: number }>();

/** Declarations that a project gets without listing them, such as those in `@types`, and that have been needed. */
const unlisted = new Set<string>();

/** A tsconfig for the file and its project, with all output below `outDir`. */
function configOf(file: string, project: Project, outDir: string): object {
  const { files, include = files ? [] : ['**/*'] } = project.config;
  const inProject = (paths: readonly string[] = []): string[] =>
    project.file ? paths.map((path) => resolve(dirname(project.file as string), path)) : [];
  const off = ['noEmit', 'noEmitOnError', 'emitDeclarationOnly', 'declaration', 'declarationMap', 'composite'];
  const compilerOptions = {
    ...overridesOf(project),
    ...Object.fromEntries([...off, 'incremental'].map((name) => [name, false])),
    ...{ allowJs: !isTypeScript(file), noCheck: true, types: [] },
    // Ambient const enums are put in, and the others stay for the files that tsc does not compile.
    ...{ isolatedModules: false, preserveConstEnums: true },
    ...{ outDir, rootDir: parse(file).root, outFile: null, declarationDir: null, tsBuildInfoFile: null },
  };
  return {
    extends: project.file,
    compilerOptions,
    files: [file, ...unlisted, ...inProject(files)],
    include: inProject(include),
  };
}

/** The whole project at once, since that takes seconds and its other files are likely to follow. */
function emitProject(file: string, project: Project): void {
  const at = Date.now();
  const ts = tscFor(file);
  const { root } = parse(file);
  const outDir = join(root, 'out');
  const { fileNames, options } = ts.parseJsonConfigFileContent(configOf(file, project, outDir), ts.sys, dirname(file));
  const keep = (path: string, text: string): unknown => outputs.set(join(root, relative(outDir, path)), { text, at });
  ts.createProgram(fileNames, options).emit(undefined, keep);
}

/** With the types of the other files. `declarations` are those of the ambient const enums that the file reads. */
export function transformInProject(file: string, declarations: readonly string[]): Pass {
  const project = projectOf(file);
  for (const path of declarations) {
    if (path === file || unlisted.has(path) || (project.file && !isInstalled(path))) continue;
    unlisted.add(path);
    outputs.clear();
  }
  const output = file.replace(/\.([cm]?)[jt]sx?$/, '.$1js');
  if ((outputs.get(output)?.at ?? -1) < statSync(file).mtimeMs) {
    outputs.delete(output);
    emitProject(file, project);
  }
  const code = outputs.get(output)?.text;
  if (code === undefined) throw new CompileError('tsc gave no output for it', { file }, 'compile it beforehand');
  return { code, map: JSON.parse(outputs.get(`${output}.map`)?.text ?? '{}') };
}
