import { dirname, join } from 'node:path';
import type { OptionsContext } from '../../contract/definition.js';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { isInside, isPlainName, kindOf, listFolder, loosely } from '../../disk/find-file.js';
import { didYouMean } from '../../text/spelling.js';
import { codeOf } from '../../values/kinds.js';
import { placesOf } from '../folders.js';
import { Area, type AreaSettings, type ControllerFile, controllerName } from './area.js';
import { checkName } from './names.js';
import type { FrontOptions } from './options.js';

type Context = OptionsContext<FrontOptions>;

const helpersOf = (controllerFolders: readonly string[]): string[] =>
  controllerFolders.toReversed().map((folder) => join(folder, 'helpers'));

function moduleDirectories({ options, resolvePath }: Context): string[] {
  return (options.moduleDirectory?.length ? options.moduleDirectory : ['modules']).map(resolvePath);
}

/** Nothing, for a folder that is no module because `resources.modules` is off. */
function moduleOf(root: Scope, name: string): { scope: Scope; folder: string } | undefined {
  try {
    const scope = root.module(name) as Scope;
    return { scope, folder: scope.getPath() };
  } catch (error) {
    if (codeOf(error) !== 'unknown-module') throw error;
    return undefined;
  }
}

/** The default module first. */
function listAreas(context: Context, defaultName: string): AreaSettings[] {
  const { app, options, resolvePath } = context;
  const root = app.getApplication();
  const { controllerDirectory: given, moduleControllerDirectoryName: inner = 'controllers' } = options;
  const byKey = <Value>(entries: [string, Value][]) => new Map(entries.map((entry) => [entry[0].toLowerCase(), entry]));

  const mapped = byKey(Object.entries(typeof given === 'object' ? given : {}));
  // As in Zend, the controllers of a moduleDirectory can be reached even without `resources.modules`.
  const hasModules = options.moduleDirectory?.length || root.getModuleNames().length > 0;
  const modules = byKey(
    (hasModules ? moduleDirectories(context) : [])
      .flatMap((directory) => listFolder(directory).map((name): [string, string] => [name, join(directory, name)]))
      .filter(([name, folder]) => isPlainName(name) && kindOf(folder) === 'folder'),
  );
  const defaults = byKey([defaultName, 'default'].map((name) => [name, name]));
  const helperFolders = [resolvePath('controllers/helpers'), ...placesOf(app, options.actionHelperPaths)];

  return [...new Set([...defaults.keys(), ...mapped.keys(), ...modules.keys()])].flatMap((key) => {
    const [id = key] = modules.get(key) ?? mapped.get(key) ?? defaults.get(key) ?? [];
    const module = moduleOf(root, id);
    const moduleFolder = module?.folder ?? modules.get(key)?.[1];
    const mappedFolder = mapped.get(key)?.[1];
    const controllerFolders = [
      mappedFolder && resolvePath(mappedFolder),
      moduleFolder && join(moduleFolder, inner),
      defaults.has(key) && !mappedFolder && resolvePath((typeof given === 'string' && given) || 'controllers'),
    ].flatMap((folder) => folder || []);
    const [first] = controllerFolders;
    if (!first) return [];
    const folder = moduleFolder ?? dirname(first);
    const isApplication = folder === root.getPath();
    return {
      id,
      scope: module?.scope ?? root,
      folder: isApplication ? undefined : folder,
      isModule: moduleFolder !== undefined,
      controllerFolders: [...new Set(controllerFolders)],
      helperFolders: [...helperFolders, ...(isApplication ? [] : helpersOf(controllerFolders))],
    };
  });
}

/** The folder that a module's own options name for its controllers, wherever it lies. */
export function ownControllerFolder({ app, options, resolvePath }: Context): string | undefined {
  const given = options.controllerDirectory;
  const isIts = ([name]: [string, string]): boolean => name.toLowerCase() === app.getModuleName()?.toLowerCase();
  const folder = typeof given === 'object' ? Object.entries(given).find(isIts)?.[1] : given;
  return folder ? resolvePath(folder) : undefined;
}

/** A module's area, with the folders that its own options add. It cannot take in the controllers of another. */
export function extendArea({ settings }: Area, context: Context): Area {
  const { app, options } = context;
  const inner = options.moduleControllerDirectoryName;
  const own = [ownControllerFolder(context), inner && join(app.getPath(), inner)].flatMap((folder) =>
    folder && isInside(folder, app.getPath()) && !settings.controllerFolders.includes(folder) ? folder : [],
  );
  const helpers = placesOf(app, options.actionHelperPaths).filter((folder) => !settings.helperFolders.includes(folder));
  return new Area({
    ...settings,
    controllerFolders: [...own, ...settings.controllerFolders],
    helperFolders: [...settings.helperFolders, ...helpers, ...helpersOf(own)],
  });
}

/** Where a controller belongs, and its name there. */
export interface Home {
  readonly area: Area;
  readonly name: string;
}

/** Finds the controllers behind a module's name. */
export class Areas {
  readonly defaultName: string;
  readonly #context: Context;
  /** By lower-case id. */
  #known = new Map<string, Area>();
  /** By the area and the file that was found through it. */
  readonly #homes = new Map<string, Home | undefined>();
  readonly #plainNames = new Map<string, string[]>();
  /** The modules that `#known` was made with. A reload may change them and leave the front controller running. */
  #modules?: string;

  constructor(context: Context) {
    this.#context = context;
    this.defaultName = context.options.defaultModule || 'default';
  }

  /** Looks at the disk again, for a module may have been copied in. */
  list(): Area[] {
    const all = listAreas(this.#context, this.defaultName).map((settings): [string, Area] => {
      const key = settings.id.toLowerCase();
      return [key, this.#known.get(key) ?? new Area(settings)];
    });
    this.#known = new Map(all);
    this.#homes.clear();
    this.#plainNames.clear();
    return [...this.#known.values()];
  }

  #lookUp(name: string): Area | undefined {
    const exact = this.#known.get(name.toLowerCase());
    return exact ?? [...this.#known.values()].find((area) => loosely(area.name) === loosely(name));
  }

  get(name: string): Area {
    checkName('module', name);
    const modules = this.#context.app.getModuleNames().join('/');
    if (modules !== this.#modules) [this.#modules, this.#known] = [modules, new Map()];
    const known = this.#lookUp(name);
    if (known) return known;
    const names = this.list().map((area) => area.name);
    const found = this.#lookUp(name);
    if (found) return found;
    throw new BootwrightError({
      code: 'unknown-module',
      message: `no module is called ${name}; searched ${moduleDirectories(this.#context).join(', ')}`,
      hint: didYouMean(name, names) ?? `the modules are: ${names.slice(0, 20).join(', ')}`,
    });
  }

  /** The names that lead to a controller folder of `area` and are no modules of the application. Its own may be one. */
  plainNamesOf({ settings: { id, controllerFolders } }: Area): string[] {
    const names =
      this.#plainNames.get(id) ??
      [...this.#known.values()].flatMap(({ settings: other }) =>
        other.scope.getModuleName() === undefined &&
        other.controllerFolders.some((folder) => controllerFolders.includes(folder))
          ? other.id
          : [],
      );
    this.#plainNames.set(id, names);
    return names;
  }

  /**
   * Where a controller that was found through `area` belongs. Of the areas that reach one file, that is the module that
   * holds it, or else the one with the nearest folder, or else the first.
   */
  homeOf(area: Area, { file }: ControllerFile): Home | undefined {
    const key = `${area.settings.id}/${file}`;
    if (!this.#homes.has(key)) this.#homes.set(key, this.#findHome(area, file));
    return this.#homes.get(key);
  }

  #findHome(asked: Area, file: string): Home | undefined {
    const isAsked = ({ settings }: Area): boolean => settings.id === asked.settings.id;
    const holds = ({ settings: { isModule, folder } }: Area): number =>
      isModule && folder && isInside(file, folder) ? 1 : 0;
    const [home] = [...this.#known.values()]
      .map((area) => (isAsked(area) ? asked : area))
      .flatMap((area) =>
        area.settings.controllerFolders
          .filter((folder) => isInside(file, folder))
          .map((folder) => ({ area, folder, name: controllerName(folder, file) })),
      )
      .filter(({ area, name }) => area.find(name)?.file === file)
      .sort((a, b) => holds(b.area) - holds(a.area) || b.folder.length - a.folder.length);
    return home;
  }
}
