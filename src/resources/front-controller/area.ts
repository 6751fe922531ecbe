import { join, relative, sep } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { findCodeFile, listCodeFiles, listFolder } from '../../disk/find-file.js';
import { didYouMean } from '../../text/spelling.js';
import { type Callable, importHelpers } from '../view/own-helpers.js';
import { Actions } from './actions.js';
import { capitalized, dashed } from './names.js';

export interface ControllerFile {
  readonly file: string;
  /** Its one spelling: `admin_user` for `Admin/UserController.ts`. */
  readonly name: string;
}

export interface AreaSettings {
  /** As its folder or the config spells it. */
  readonly id: string;
  readonly scope: Scope;
  /** Where its `views` and `layouts` lie, unless they are the application's. */
  readonly folder: string | undefined;
  /** Whether `folder` lies in a `moduleDirectory`. */
  readonly isModule: boolean;
  /** The first wins. */
  readonly controllerFolders: readonly string[];
  /** The last wins. */
  readonly helperFolders: readonly string[];
}

const ENDING = /-?controller(?:\.\w+)?$/i;

export const controllerName = (folder: string, file: string): string =>
  relative(folder, file).replace(ENDING, '').split(sep).map(dashed).join('_');

/** The names of the controllers in a folder and below it. The depth is limited, since links may form a circle. */
function controllersIn(folder: string, depth = 4): string[] {
  const own = listCodeFiles(folder).flatMap((stem) => (ENDING.test(stem) ? dashed(stem.replace(ENDING, '')) : []));
  const inner = listFolder(folder).filter((entry) => depth > 0 && !entry.includes('.'));
  return own.concat(
    inner.flatMap((entry) => controllersIn(join(folder, entry), depth - 1).map((name) => `${dashed(entry)}_${name}`)),
  );
}

/** The controllers of one module, or of the application itself. */
export class Area {
  /** Its one spelling. */
  readonly name: string;
  readonly settings: AreaSettings;
  /** By their one spelling alone, since there is no end to the others. */
  readonly #found = new Map<string, ControllerFile>();
  readonly #actions = new Map<string, Actions>();
  #helpers?: Promise<Map<string, Callable>>;

  constructor(settings: AreaSettings) {
    this.settings = settings;
    this.name = dashed(settings.id);
  }

  helpers(): Promise<ReadonlyMap<string, Callable>> {
    this.#helpers ??= importHelpers(this.settings.scope, this.settings.helperFolders);
    return this.#helpers;
  }

  controllerNames(): string[] {
    return this.settings.controllerFolders.flatMap((folder) => controllersIn(folder));
  }

  #locate(name: string, extensions?: string[]): ControllerFile | undefined {
    // As in Zend, `admin_user` is `Admin/UserController`.
    const parts = `${name}Controller`.split('_').map(capitalized);
    for (const folder of this.settings.controllerFolders) {
      const file = findCodeFile(folder, parts, extensions);
      if (file) return { file, name: controllerName(folder, file) };
    }
    return undefined;
  }

  find(name: string): ControllerFile | undefined {
    const found = this.#found.get(name) ?? this.#locate(name);
    if (found?.name === name) this.#found.set(name, found);
    return found;
  }

  require(name: string): ControllerFile {
    const found = this.find(name);
    if (found) return found;
    const names = this.controllerNames();
    const php = this.#locate(name, ['.php'])?.file;
    throw new BootwrightError({
      code: 'unknown-controller',
      message: `no controller is called ${name}; searched ${this.settings.controllerFolders.join(', ')}`,
      hint: php
        ? `${php} is PHP; put a .ts or .js file beside it`
        : (didYouMean(name, names) ?? `the controllers are: ${names.join(', ') || 'none'}`),
    });
  }

  async actionsOf({ file }: ControllerFile): Promise<Actions> {
    const actions = this.#actions.get(file) ?? (await Actions.import(this.settings.scope, file));
    // Of dispatches that import it at the same time, all get the first one's.
    if (!this.#actions.has(file)) this.#actions.set(file, actions);
    return this.#actions.get(file) as Actions;
  }
}
