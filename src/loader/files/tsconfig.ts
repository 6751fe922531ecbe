import { dirname, join, resolve } from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import { messageOf } from '../../diagnostics/errors.js';
import { kindOf } from '../../disk/find-file.js';
import { findPackageFolder } from '../../disk/package-folders.js';
import { findUpwards, isInstalled, type Manifest, manifestOf } from './manifest.js';
import { remembered } from './memory.js';
import { requireOwn } from './own-packages.js';

/** What a tsconfig.json says about how code runs. */
export interface Project {
  readonly file?: string;
  readonly config: GetTsconfig.TsConfigJsonResolved;
  readonly options: GetTsconfig.TsConfigJson.CompilerOptions;
  /** Whether its target is ES2022 or later. */
  readonly isModern: boolean;
  /** `useDefineForClassFields`, or its default. */
  readonly definesFields: boolean;
  /** `strict`, or its default. */
  readonly isStrict: boolean;
  /** `esModuleInterop`, or its default. */
  readonly hasInterop: boolean;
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
  isModern: true,
  definesFields: true,
  isStrict: false,
  hasInterop: true,
  hasNodeInterop: false,
  aliasesOf: () => [],
};

const library = (near: string): typeof GetTsconfig => requireOwn('get-tsconfig', near);

/** The `typescript` that a file would import. */
export function typescriptOfProject(file: string): Manifest | undefined {
  const folder = findPackageFolder('typescript', file);
  return folder ? manifestOf(folder) : undefined;
}

/** TypeScript 6 has changed the defaults of `target`, `strict` and `esModuleInterop`. */
const hasNewDefaults = (file: string): boolean => Number.parseInt(typescriptOfProject(file)?.version ?? '', 10) >= 6;

const readProject = remembered((file): Project => {
  try {
    const config = library(file).parseTsconfig(file);
    const options = config.compilerOptions ?? {};
    const hasNodeInterop = /^node(?:\d\d|next)$/i.test(options.module ?? '');
    const isNewByDefault = hasNodeInterop || hasNewDefaults(file);
    const isModern = options.target ? !/^es(?:[356]|201\d|202[01])$/i.test(options.target) : isNewByDefault;
    return {
      file,
      config,
      options,
      isModern,
      definesFields: options.useDefineForClassFields ?? isModern,
      isStrict: options.strict ?? hasNewDefaults(file),
      hasInterop: options.esModuleInterop ?? isNewByDefault,
      hasNodeInterop,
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
