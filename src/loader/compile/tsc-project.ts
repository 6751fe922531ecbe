// Decorator metadata and ambient enums need the types of other files, so for them tsc emits the whole project, in memory.
import { statSync } from 'node:fs';
import { dirname, join, parse, relative, resolve } from 'node:path';
import { CompileError } from '../../diagnostics/import-fault.js';
import { isInstalled, isTypeScript } from '../files/kinds.js';
import { type Project, projectOf } from '../files/tsconfig.js';
import { tscFor } from '../inspect/compilers.js';
import type { Pass } from '../inspect/pass.js';
import { overridesOf } from '../inspect/tsc.js';

/** With these options tsc checks nothing, and emits only JavaScript and its maps. */
const ONLY_JAVASCRIPT = {
  noEmit: false,
  noEmitOnError: false,
  emitDeclarationOnly: false,
  declaration: false,
  declarationMap: false,
  composite: false,
  incremental: false,
  noCheck: true,
  outFile: null,
  declarationDir: null,
  tsBuildInfoFile: null,
};

/** This holds what tsc has emitted and when, by the path that it would have beside its source. */
const outputs = new Map<string, { readonly text: string; readonly at: number }>();

/** These declarations have been needed, and a project gets them without listing them, as it does those in `@types`. */
const unlisted = new Set<string>();

/** Returns a tsconfig for the file and its project, with all output below `outDir`. */
function configOf(file: string, project: Project, outDir: string): object {
  const { files, include = files ? [] : ['**/*'] } = project.config;
  const inProject = (paths: readonly string[] = []): string[] =>
    project.file ? paths.map((path) => resolve(dirname(project.file as string), path)) : [];
  return {
    extends: project.file,
    compilerOptions: {
      ...overridesOf(project),
      ...ONLY_JAVASCRIPT,
      allowJs: !isTypeScript(file),
      types: [],
      // Ambient const enums are put in, and the others stay for the files that tsc does not compile.
      isolatedModules: false,
      preserveConstEnums: true,
      outDir,
      rootDir: parse(file).root,
    },
    files: [file, ...unlisted, ...inProject(files)],
    include: inProject(include),
  };
}

/** All files are emitted at once, since reading the project takes seconds and its other files are likely to follow. */
function emitProject(file: string, project: Project): void {
  const at = Date.now();
  const ts = tscFor(file);
  const { root } = parse(file);
  const outDir = join(root, 'out');
  const { fileNames, options } = ts.parseJsonConfigFileContent(configOf(file, project, outDir), ts.sys, dirname(file));
  const keep = (path: string, text: string): unknown => outputs.set(join(root, relative(outDir, path)), { text, at });
  ts.createProgram(fileNames, options).emit(undefined, keep);
}

/** Compiles a file with the types of the others. `declarations` are the files of the ambient enums that it reads. */
export function transformInProject(file: string, declarations: readonly string[] = []): Pass {
  const project = projectOf(file);
  for (const path of declarations) {
    const isSeen = path === file || unlisted.has(path) || (project.file && !isInstalled(path));
    if (isSeen) continue;
    unlisted.add(path);
    outputs.clear();
  }
  const output = file.replace(/\.([cm]?)[jt]sx?$/, '.$1js');
  const emittedAt = outputs.get(output)?.at ?? -1;
  if (emittedAt < statSync(file).mtimeMs) {
    outputs.delete(output);
    emitProject(file, project);
  }
  const code = outputs.get(output)?.text;
  if (code === undefined) throw new CompileError('tsc gave no output for it', { file }, 'compile it beforehand');
  return { code, map: JSON.parse(outputs.get(`${output}.map`)?.text ?? '{}') };
}
