import type { Scope } from '../../contract/scope.js';
import { BootwrightError } from '../../diagnostics/errors.js';
import { importDefault } from '../../discovery/import-file.js';
import { loosely } from '../../disk/find-file.js';
import { didYouMean } from '../../text/spelling.js';
import type { Controller } from './controller.js';
import { dashed } from './names.js';

const stemOf = (method: string): string => method.slice(0, -'Action'.length);

/** Adds the names that `methods` lacks so far. Only those that end in `Action` count. */
function addActions(methods: Map<string, string>, names: Iterable<string>): Map<string, string> {
  for (const name of names) {
    const key = loosely(stemOf(name));
    if (/^[^_].*Action$/.test(name) && !methods.has(key)) methods.set(key, name);
  }
  return methods;
}

/** A getter is no method, and is not run. */
const methodsOf = (object: object): string[] =>
  Object.entries(Object.getOwnPropertyDescriptors(object)).flatMap(([name, { value }]) =>
    typeof value === 'function' ? name : [],
  );

/** The class of a controller, and the names of its actions. */
export class Actions {
  readonly Class: typeof Controller;
  readonly #file: string;
  /** By the loose name of the action. */
  readonly #methods = new Map<string, string>();
  /**
   * An action may be a field that holds an arrow function. Only an instance has those, and no code of a controller may
   * run before the plugins have let it, so their spelling is read from the source until an instance has shown it.
   */
  readonly #fields = new Map<string, string>();

  private constructor(Class: typeof Controller, file: string) {
    this.Class = Class;
    this.#file = file;
    for (let owner: object | null = Class.prototype; owner; owner = Object.getPrototypeOf(owner)) {
      addActions(this.#methods, methodsOf(owner));
      addActions(this.#fields, String(owner.constructor).match(/[\p{L}\p{N}_-]+Action(?=['"`]|\s*=)/gu) ?? []);
    }
  }

  static async import(scope: Scope, file: string): Promise<Actions> {
    const Class = (await importDefault(scope, file, 'the controller')) as typeof Controller | undefined;
    // By its methods, not by `instanceof`: a file may have been given another copy of the package.
    if (typeof Class?.prototype?.setNoRender === 'function') return new Actions(Class, file);
    throw new BootwrightError({
      code: 'invalid-class',
      message: `${file} has no default export that extends Controller`,
      hint: "import { Controller } from 'bootwright', and export default class extends Controller { … }",
    });
  }

  /** The one spelling of an action. The name of one that is not known stays as it is. */
  spell(action: string): string {
    const method = this.#methods.get(loosely(action)) ?? this.#fields.get(loosely(action));
    return method ? dashed(stemOf(method)) : action;
  }

  /** The name of an action's method or field. From then on, `spell` is sure of that action. */
  methodOf(controller: Controller, action: string): string {
    const key = loosely(action);
    const method = this.#methods.get(key);
    if (method) return method;
    const all = addActions(new Map(this.#methods), methodsOf(controller));
    const field = all.get(key);
    if (field) {
      this.#fields.set(key, field);
      return field;
    }
    const names = [...all.values()].map((name) => dashed(stemOf(name)));
    throw new BootwrightError({
      code: 'unknown-action',
      message: `no action is called ${action}; searched ${this.#file}`,
      hint: didYouMean(action, names) ?? `its actions are: ${names.join(', ') || 'none'}`,
    });
  }
}
