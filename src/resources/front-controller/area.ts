import { basename, dirname, join, relative, sep } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';
import { findCodeFile, listCodeFiles, loosely } from '../../plugins/find-file.js';
import { importDefault } from '../../plugins/import-file.js';
import { type Callable, importHelpers } from '../view/own-helpers.js';
import type { Controller } from './controller.js';
import { checkName, dashed } from './names.js';

export interface ControllerFile {
  readonly file: string;
  /** Its folder below the view scripts. */
  readonly scripts: string;
  readonly Class: typeof Controller;
  /** The names of its action methods, by the key of the action. */
  readonly actions: ReadonlyMap<string, string>;
}

export interface AreaSettings {
  readonly name: string;
  readonly scope: Scope;
  /** Where its `views` and `layouts` lie, unless they are the application's. */
  readonly folder: string | undefined;
  /** The first wins. */
  readonly controllerFolders: readonly string[];
  readonly helperFolders: readonly string[];
}

/** Only methods count, and only those whose names end in `Action`. */
export function actionsOf(object: object | null, actions = new Map<string, string>()): Map<string, string> {
  for (const [name, { value }] of Object.entries(object ? Object.getOwnPropertyDescriptors(object) : {})) {
    const key = loosely(name.slice(0, -'Action'.length));
    if (/^[^_].*Action$/.test(name) && typeof value === 'function' && !actions.has(key)) actions.set(key, name);
  }
  return actions;
}

/** The controllers of one module, or of the application itself. */
export class Area {
  readonly name: string;
  readonly scope: Scope;
  readonly folder: string | undefined;
  readonly viewFolder: string | undefined;
  helpers: ReadonlyMap<string, Callable> = new Map();
  readonly #settings: AreaSettings;
  readonly #controllers = new Map<string, ControllerFile>();
  #importing?: Promise<Map<string, Callable>>;

  constructor(settings: AreaSettings) {
    this.#settings = settings;
    this.name = settings.name;
    this.scope = settings.scope;
    this.folder = settings.folder;
    this.viewFolder = settings.folder && join(settings.folder, 'views');
  }

  /** Starts its module, unless that is up. */
  async start(): Promise<void> {
    if (this.scope.getModuleName() !== undefined) await this.scope.bootstrap(undefined, { restart: false });
    this.#importing ??= importHelpers(this.#settings.helperFolders);
    this.helpers = await this.#importing;
  }

  /** A module's own config may name its default controller and action. */
  defaultOf(option: 'defaultControllerName' | 'defaultAction'): string | undefined {
    const own = this.scope.getModuleName() && this.scope.getOption(`resources.frontController.${option}`);
    return own ? String(own) : undefined;
  }

  #locate(name: string, extensions?: string[]): { file: string; folder: string } | undefined {
    // As in Zend, `admin_user` is `Admin/UserController`.
    const parts = `${name}Controller`.split('_');
    for (const folder of this.#settings.controllerFolders) {
      const file = findCodeFile(folder, parts, extensions);
      if (file) return { file, folder };
    }
    return undefined;
  }

  hasController(name: string): boolean {
    return this.#controllers.has(loosely(name)) || this.#locate(name) !== undefined;
  }

  async controller(name: string): Promise<ControllerFile> {
    checkName('controller', name);
    const controller = this.#controllers.get(loosely(name)) ?? (await this.#import(name));
    this.#controllers.set(loosely(name), controller);
    return controller;
  }

  async #import(name: string): Promise<ControllerFile> {
    const found = this.#locate(name);
    if (!found) throw this.#missing(name);
    const { file, folder } = found;
    const Class = (await importDefault(file, 'the controller')) as typeof Controller | undefined;
    // By its methods, not by `instanceof`: a file may have been given another copy of the package.
    if (typeof Class?.prototype?.setNoRender !== 'function') {
      const hint = "import { Controller } from 'bootwright', and export default class extends Controller { … }";
      throw new BootwrightError({
        code: 'invalid-class',
        message: `${file} has no default export that extends Controller`,
        hint,
      });
    }
    const actions = new Map<string, string>();
    for (let owner: object | null = Class.prototype; owner; owner = Object.getPrototypeOf(owner))
      actionsOf(owner, actions);
    const stem = join(dirname(relative(folder, file)), basename(file).replace(/-?controller\.\w+$/i, ''));
    return { file, Class, actions, scripts: stem.split(sep).map(dashed).join('/') };
  }

  #missing(name: string): BootwrightError {
    const folders = this.#settings.controllerFolders;
    const names = folders
      .flatMap(listCodeFiles)
      .flatMap((stem) => /^(.+?)-?controller$/i.exec(stem)?.[1] ?? [])
      .map(dashed);
    const php = this.#locate(name, ['.php'])?.file;
    return new BootwrightError({
      code: 'unknown-controller',
      message: `no controller is called ${name}; searched ${folders.join(', ')}`,
      hint: php
        ? `${php} is PHP; put a .ts or .js file beside it`
        : (didYouMean(name, names) ?? `the controllers are: ${names.join(', ') || 'none'}`),
    });
  }
}
