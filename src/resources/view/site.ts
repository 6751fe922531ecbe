import { join } from 'node:path';
import type { Scope } from '../../contract/scope.js';
import { listCodeFiles } from '../../disk/find-file.js';
import { type Callable, importHelpers } from './own-helpers.js';
import { findScript, missingScript } from './scripts.js';
import { Template } from './template.js';

/** What all sites of one view resource share. */
export interface Workshop {
  /** Imports the helpers. */
  readonly scope: Scope;
  /** By file. Without it, a script is read and compiled at each use. */
  readonly templates: Map<string, Template> | undefined;
  /** Makes a helper a method of `prototype`. */
  install(prototype: object, name: string, helper: Callable): void;
}

/**
 * Where a view finds its scripts and helpers. It never changes: adding a folder gives another site, which is kept, so
 * that no render sees what another has added and each name is looked up on disk once.
 */
export class Site<Class extends new (...args: never[]) => object> {
  /** The first wins. */
  readonly scriptPaths: readonly string[];
  /** The class of its views, whose methods are its helpers. */
  readonly View: Class;
  /** Set until the helpers have been imported. */
  loading: Promise<void> | undefined;
  readonly #workshop: Workshop;
  /** By suffix and name. */
  readonly #found = new Map<string, Map<string, Template>>();
  readonly #children = new Map<string, Site<Class>>();

  constructor(workshop: Workshop, View: Class, scriptPaths: readonly string[], loading?: Promise<unknown>) {
    this.#workshop = workshop;
    this.View = View;
    this.scriptPaths = scriptPaths;
    this.loading = loading?.then(() => {
      this.loading = undefined;
    });
  }

  /** A site with further folders, of which the last wins. */
  with(scriptPaths: readonly string[], helperPaths: readonly string[] = []): Site<Class> {
    const key = `${scriptPaths.join('\0')}\0\0${helperPaths.join('\0')}`;
    let child = this.#children.get(key);
    if (!child) {
      const hasHelpers = helperPaths.some((folder) => listCodeFiles(folder).length > 0);
      const View = hasHelpers ? this.#subclass() : this.View;
      const loading = !hasHelpers
        ? this.loading
        : Promise.all([importHelpers(this.#workshop.scope, helperPaths), this.loading]).then(([helpers]) => {
            for (const [name, helper] of helpers) this.#workshop.install(View.prototype, name, helper);
          });
      const paths = [...new Set([...scriptPaths.toReversed(), ...this.scriptPaths])];
      child = new Site(this.#workshop, View, paths, loading);
      this.#children.set(key, child);
    }
    return child;
  }

  /** With the `scripts` and `helpers` of a `views` folder. */
  withBase(folder: string): Site<Class> {
    return this.with([join(folder, 'scripts')], [join(folder, 'helpers')]);
  }

  withHelper(name: string, helper: Callable): Site<Class> {
    const View = this.#subclass();
    this.#workshop.install(View.prototype, name, helper);
    return new Site(this.#workshop, View, this.scriptPaths, this.loading);
  }

  #subclass(): Class {
    return class extends (this.View as new () => object) {} as unknown as Class;
  }

  template(name: string, suffix = 'eta'): Template {
    const template = this.find(name, suffix);
    if (template) return template;
    throw missingScript(name, suffix, this.scriptPaths);
  }

  find(name: string, suffix: string): Template | undefined {
    const known = this.#found.get(suffix)?.get(name);
    if (known) return known;
    const file = findScript(name, suffix, this.scriptPaths);
    if (!file) return undefined;
    const { templates } = this.#workshop;
    const template = templates?.get(file) ?? new Template(file);
    if (templates?.set(file, template))
      this.#found.set(suffix, (this.#found.get(suffix) ?? new Map()).set(name, template));
    return template;
  }
}
