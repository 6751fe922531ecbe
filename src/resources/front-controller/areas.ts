import { basename, dirname, join } from 'node:path';
import type { OptionsContext } from '../../contract/definition.js';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';
import { kindOf, listFolder } from '../../plugins/find-file.js';
import { placesOf } from '../folders.js';
import { Area } from './area.js';
import { checkName } from './names.js';
import type { FrontOptions } from './options.js';

/** Finds the controllers behind a module's name. */
export class Areas {
  readonly defaultName: string;
  readonly #context: OptionsContext<FrontOptions>;
  readonly #known = new Map<string, Area>();

  constructor(context: OptionsContext<FrontOptions>) {
    this.#context = context;
    this.defaultName = context.options.defaultModule || 'default';
  }

  get(name: string): Area {
    checkName('module', name);
    const area = this.#known.get(name.toLowerCase()) ?? this.#find(name.toLowerCase());
    this.#known.set(name.toLowerCase(), area);
    return area;
  }

  #find(id: string): Area {
    const { app, options, resolvePath } = this.#context;
    const root = app.getApplication();
    const { controllerDirectory: given, moduleControllerDirectoryName: inner = 'controllers' } = options;
    const isIt = (name: string): boolean => name.toLowerCase() === id;
    const isDefault = isIt(this.defaultName) || id === 'default';

    const mapped = Object.entries(typeof given === 'object' ? given : {});
    const directories = (options.moduleDirectory?.length ? options.moduleDirectory : ['modules']).map(resolvePath);
    // As in Zend, the controllers of a moduleDirectory can be reached even without `resources.modules`.
    const modules = (options.moduleDirectory?.length || root.getModuleNames().length > 0 ? directories : [])
      .flatMap((directory) => listFolder(directory).map((name) => join(directory, name)))
      .filter((folder) => kindOf(folder) === 'folder');
    const moduleFolder = modules.findLast((folder) => isIt(basename(folder)));
    const [mappedName, mappedFolder] = mapped.find(([name]) => isIt(name)) ?? [];
    const controllerFolders = [
      mappedFolder && resolvePath(mappedFolder),
      moduleFolder && join(moduleFolder, inner),
      isDefault && !mappedFolder && resolvePath((typeof given === 'string' && given) || 'controllers'),
    ].filter((folder) => typeof folder === 'string');

    const [first] = controllerFolders;
    if (!first) {
      const names = [
        ...new Set([this.defaultName, ...mapped.map(([name]) => name), ...modules.map((path) => basename(path))]),
      ];
      throw new BootwrightError({
        code: 'unknown-module',
        message: `no module is called ${id}; searched ${directories.join(', ')}`,
        hint: didYouMean(id, names) ?? `the modules are: ${names.slice(0, 20).join(', ')}`,
      });
    }
    const started = root.getModuleNames().find(isIt);
    const folder = moduleFolder ?? dirname(first);
    const helperPaths = placesOf(app, options.actionHelperPaths);
    const own = controllerFolders.toReversed().map((controllers) => join(controllers, 'helpers'));
    return new Area({
      name: started ?? mappedName ?? id,
      scope: started ? (root.module(started) as Scope) : root,
      folder: folder === root.getPath() ? undefined : folder,
      controllerFolders: [...new Set(controllerFolders)],
      helperFolders: [resolvePath('controllers/helpers'), ...helperPaths, ...(folder === root.getPath() ? [] : own)],
    });
  }
}
