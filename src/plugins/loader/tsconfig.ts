import { dirname, join, resolve } from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import { messageOf } from '../../diagnostics/errors.js';
import { kindOf } from '../../standalone/find-file.js';
import { findPackageFolder } from '../package-folders.js';
import { findUpwards, isInstalled, manifestOf } from './manifest.js';
import { remembered } from './memory.js';
import { requireOwn } from './own-packages.js';

/** What a tsconfig.json says about how code runs. */
export interface Project {
  readonly file?: string;
  readonly config: GetTsconfig.TsConfigJsonResolved;
  readonly options: GetTsconfig.TsConfigJson.CompilerOptions;
  /** `useDefineForClassFields`, or its default. */
  readonly definesFields: boolean;
  /** Whether an ES module sees CommonJS as under Node: with `module.exports` as its default export. */
  readonly hasNodeInterop: boolean;
  /** Where `paths` and `baseUrl` lead a specifier. */
  aliasesOf(specifier: string): readonly string[];
  /** Why the file cannot be read. All else is then as without one. */
  readonly fault?: string;
}

const NO_PROJECT: Project = {
  config: {},
  options: {},
  definesFields: true,
  hasNodeInterop: false,
  aliasesOf: () => [],
};

const library = (near: string): typeof GetTsconfig => requireOwn('get-tsconfig', near);

/** The folder and major version of the `typescript` that a file would import. */
export function typescriptFor(file: string): { folder: string; major: number } | undefined {
  const folder = findPackageFolder('typescript', file);
  return folder ? { folder, major: Number.parseInt(manifestOf(folder)?.version ?? '', 10) } : undefined;
}

function definesFields(file: string, { useDefineForClassFields, target, module }: Project['options']): boolean {
  if (useDefineForClassFields !== undefined) return useDefineForClassFields;
  if (target) return !/^es(?:[356]|201\d|202[01])$/i.test(target);
  // Before TypeScript 6 the default target was ES5.
  return /^node(?:\d\d|next)$/i.test(module ?? '') || (typescriptFor(file)?.major ?? 5) >= 6;
}

const readProject = remembered((file): Project => {
  try {
    const config = library(file).parseTsconfig(file);
    const options = config.compilerOptions ?? {};
    return {
      file,
      config,
      options,
      definesFields: definesFields(file, options),
      hasNodeInterop: /^node(?:\d\d|next)$/i.test(options.module ?? ''),
      aliasesOf: library(file).createPathsMatcher({ path: file, config }) ?? NO_PROJECT.aliasesOf,
    };
  } catch (error) {
    return { ...NO_PROJECT, file, fault: `${file} cannot be read: ${messageOf(error).replace(/\.$/, '')}` };
  }
});

const nearestTo = remembered((folder) => findUpwards(folder, 'tsconfig.json'));

/** The nearest tsconfig, or the one among its references that the file belongs to. */
export const projectOf = remembered((file): Project => {
  // An installed package's tsconfig tends to extend what is not installed with it.
  const found = nearestTo(dirname(file));
  const nearest = found ? readProject(found) : NO_PROJECT;
  if (nearest.fault && isInstalled(file)) return NO_PROJECT;
  if (!found || !nearest.config.references) return nearest;
  const referenced = nearest.config.references.map(({ path }) => {
    const place = resolve(dirname(found), path);
    return readProject(kindOf(place) === 'folder' ? join(place, 'tsconfig.json') : place);
  });
  const includesFile = ({ file: path = '', config, fault }: Project): unknown =>
    !fault && library(file).createFilesMatcher({ path, config })(file);
  return [nearest, ...referenced].find(includesFile) ?? nearest;
});
