// The slow path: the project's own `typescript`, for what oxc cannot compile as tsc does.
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, parse, relative, resolve } from 'node:path';
import type TypeScript from 'typescript';
import { messageOf } from '../../diagnostics/errors.js';
import { CompileError } from '../import-fault.js';
import { isInstalled, isTypeScript } from './manifest.js';
import type { Pass, Source } from './source.js';
import { type Project, projectOf } from './tsconfig.js';

/** Over the project's options: modern JavaScript with its imports as written, and nothing else. */
const overridesOf = ({ definesFields }: Project): object => ({
  target: 'es2022',
  useDefineForClassFields: definesFields,
  allowJs: true,
  sourceMap: true,
  inlineSourceMap: false,
  importHelpers: false,
  noEmitHelpers: false,
  rewriteRelativeImportExtensions: false,
});

/** One file alone, through the API that TypeScript had until its version 7. */
function transpile({ file, text }: Source, folder: string): Pass {
  const ts = createRequire(file)(folder) as typeof TypeScript;
  const project = projectOf(file);
  const { options } = ts.convertCompilerOptionsFromJson({ ...project.options, ...overridesOf(project) }, dirname(file));
  const { outputText, sourceMapText = '{}' } = ts.transpileModule(text, {
    fileName: file.replace(/\.[cm]([jt]s)$/, '.$1'),
    compilerOptions: { ...options, module: ts.ModuleKind.Preserve ?? ts.ModuleKind.ESNext },
  });
  return { code: outputText, map: JSON.parse(sourceMapText) };
}

const outputOf = (file: string): string => file.replace(/\.([cm]?)[jt]sx?$/, '.$1js');

/** What tsc has written and when, by the path that it would have beside its source. */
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
    ...{ module: 'preserve', moduleResolution: 'bundler', allowJs: !isTypeScript(file), noCheck: true, types: [] },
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

/** The whole project at once, since that takes seconds and its other files are likely to follow. It writes nothing. */
function emitInMemory(file: string, folder: string, project: Project): void {
  const at = Date.now();
  const ts = createRequire(file)(folder) as typeof TypeScript;
  const { root } = parse(file);
  const outDir = join(root, 'out');
  const { fileNames, options } = ts.parseJsonConfigFileContent(configOf(file, project, outDir), ts.sys, dirname(file));
  const program = ts.createProgram(fileNames, { ...options, module: ts.ModuleKind.Preserve ?? ts.ModuleKind.ESNext });
  program.emit(undefined, (path, text) => outputs.set(join(root, relative(outDir, path)), { text, at }));
  if (outputs.get(outputOf(file))?.at !== at) throw new Error('it gave no output');
}

/** The same by the command, which is all that TypeScript 7 has. */
function emitByCommand(file: string, folder: string, project: Project): void {
  const at = Date.now();
  const require = createRequire(file);
  const { root } = parse(file);
  const scratch = mkdtempSync(join((require('node:os') as typeof import('node:os')).tmpdir(), 'bootwright-tsc-'));
  const config = join(scratch, 'tsconfig.json');
  try {
    writeFileSync(config, JSON.stringify(configOf(file, project, join(scratch, 'out'))));
    const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
    const env = { ...process.env, NODE_OPTIONS: '' };
    const { stdout, stderr, error } = spawnSync(process.execPath, [join(folder, 'bin/tsc'), '-p', config], { env });
    for (const name of readdirSync(scratch, { recursive: true, encoding: 'utf8' })) {
      if (/^out.*\.(?:[cm]?js|map)$/.test(name))
        outputs.set(join(root, name.slice('out/'.length)), { text: readFileSync(join(scratch, name), 'utf8'), at });
    }
    if (outputs.get(outputOf(file))?.at !== at) throw error ?? new Error(`${stdout}${stderr}`.trim());
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** `declarations` are the files of the ambient const enums that it reads, if it reads any. */
export function compileWithTsc(
  source: Source,
  { folder, major }: { folder: string; major: number },
  declarations?: readonly string[],
): Pass {
  const { file, plain } = source;
  const project = projectOf(file);
  // Those enums, and the metadata of a decorator, rest on the types in other files.
  if (major < 7 && !declarations && !plain.helpersUsed.decorateMetadata) return transpile(source, folder);
  for (const path of declarations ?? []) {
    if (path === file || unlisted.has(path) || (project.file && !isInstalled(path))) continue;
    unlisted.add(path);
    outputs.clear();
  }
  const output = outputOf(file);
  const emitProject = major < 7 ? emitInMemory : emitByCommand;
  try {
    if ((outputs.get(output)?.at ?? -1) < statSync(file).mtimeMs) emitProject(file, folder, project);
  } catch (error) {
    const hint = 'let tsc write to the temporary folder, or compile the project beforehand';
    throw new CompileError(`tsc did not compile it: ${messageOf(error)}`, { file }, hint);
  }
  return { code: outputs.get(output)?.text ?? '', map: JSON.parse(outputs.get(`${output}.map`)?.text ?? '{}') };
}
