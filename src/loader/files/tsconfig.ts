import { dirname, join, resolve } from 'node:path';
import type * as GetTsconfig from 'get-tsconfig';
import { messageOf } from '../../diagnostics/errors.js';
import { kindOf } from '../../disk/find-file.js';
import { findPackageFolder } from '../../disk/package-folders.js';
import { isInstalled } from './kinds.js';
import { findUpwards, type Manifest, manifestOf } from './manifest.js';
import { remembered } from './memory.js';
import { requireOwn } from './own-packages.js';

/** What a tsconfig.json says about how code runs. */
export interface Project {
  readonly file?: string;
  readonly config: GetTsconfig.TsConfigJsonResolved;
  readonly options: GetTsconfig.TsConfigJson.CompilerOptions;
  /** The target is ES2022 or later. */
  readonly isModern: boolean;
  /** This is `useDefineForClassFields`, or its default. */
  readonly definesFields: boolean;
  /** This is `strict`, or its default. */
  readonly isStrict: boolean;
  /** This is `esModuleInterop`, or its default. */
  readonly hasInterop: boolean;
  /** An ES module sees CommonJS as under Node: with `module.exports` as its default export. */
  readonly hasNodeInterop: boolean;
  /** Returns the paths to which `paths` and `baseUrl` lead a specifier. */
  aliasesOf(specifier: string): readonly string[];
  /** This says why the tsconfig cannot be read. The other fields are then as without one. */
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

const tsconfigReader = (near: string): typeof GetTsconfig => requireOwn('get-tsconfig', near);

/** Returns the manifest of the `typescript` that a file would import. */
export function typescriptOfProject(file: string): Manifest | undefined {
  const folder = findPackageFolder('typescript', file);
  return folder ? manifestOf(folder) : undefined;
}

/** TypeScript 6 has changed the defaults of `target`, `strict` and `esModuleInterop`. */
const hasNewDefaults = (file: string): boolean => Number.parseInt(typescriptOfProject(file)?.version ?? '', 10) >= 6;

const readProject = remembered((file): Project => {
  try {
    const config = tsconfigReader(file).parseTsconfig(file);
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
      aliasesOf: tsconfigReader(file).createPathsMatcher({ path: file, config }) ?? NO_PROJECT.aliasesOf,
    };
  } catch (error) {
    return { ...NO_PROJECT, file, fault: `${file} cannot be read: ${messageOf(error).replace(/\.$/, '')}` };
  }
});

const nearestTsconfig = remembered((folder) => findUpwards(folder, 'tsconfig.json'));

function referencedBy(tsconfig: string, { config }: Project): Project[] {
  return (config.references ?? []).map(({ path }) => {
    const place = resolve(dirname(tsconfig), path);
    return readProject(kindOf(place) === 'folder' ? join(place, 'tsconfig.json') : place);
  });
}

function includesFile({ file: path = '', config, fault }: Project, file: string): boolean {
  return !fault && Boolean(tsconfigReader(file).createFilesMatcher({ path, config })(file));
}

/** Returns the project of the nearest tsconfig, or the one among its references that the file belongs to. */
export const projectOf = remembered((file): Project => {
  const tsconfig = nearestTsconfig(dirname(file));
  if (!tsconfig) return NO_PROJECT;
  const nearest = readProject(tsconfig);
  // An installed package's tsconfig tends to extend what is not installed with it.
  if (nearest.fault && isInstalled(file)) return NO_PROJECT;
  if (!nearest.config.references) return nearest;
  return [nearest, ...referencedBy(tsconfig, nearest)].find((project) => includesFile(project, file)) ?? nearest;
});
