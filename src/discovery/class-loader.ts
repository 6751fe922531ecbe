import { join, resolve } from 'node:path';
import type { Autoloader, ClassLoader, ResourceType } from '../contract/class-loader.js';
import type { Scope } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { findCodeFile, isPlainName, listCodeFiles } from '../disk/find-file.js';
import { didYouMean } from '../text/spelling.js';
import { importDefault } from './import-file.js';

/** Makes a value for many callers. Each later one calls `take`, which says whether it is still good. */
type Share = (make: () => unknown) => { readonly value: unknown; take(): boolean };

const DEFAULT_TYPES: Readonly<Record<string, ResourceType>> = {
  model: { folder: 'models', prefix: 'Model' },
  dbtable: { folder: 'models/DbTable', prefix: 'Model_DbTable' },
  mapper: { folder: 'models/mappers', prefix: 'Model_Mapper' },
  form: { folder: 'forms', prefix: 'Form' },
  service: { folder: 'services', prefix: 'Service' },
  plugin: { folder: 'plugins', prefix: 'Plugin' },
  viewhelper: { folder: 'views/helpers', prefix: 'View_Helper' },
};

/** A place where a class may be: `parts` are subfolders and, last, its file. */
interface Spot {
  readonly owner: ScopeLoader;
  readonly folder: string;
  readonly parts: readonly string[];
}

const loosely = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');

function partsOf(name: string): string[] {
  const parts = name.replace(/^\\/, '').split(/[_\\]/);
  if (parts.every(isPlainName)) return parts;
  const message = `${JSON.stringify(name)} cannot be the name of a class`;
  throw new BootwrightError({
    code: 'invalid-name',
    message,
    hint: 'use letters and digits, with _ between the parts',
  });
}

/** What follows `prefix` in `parts`, if they begin with it. */
function after(prefix: string, parts: readonly string[]): readonly string[] | undefined {
  const words = prefix.split(/[_\\]/).filter(Boolean);
  const matches =
    words.length < parts.length && words.every((word, index) => loosely(word) === loosely(parts[index] as string));
  return matches ? parts.slice(words.length) : undefined;
}

export class ScopeLoader implements ClassLoader {
  readonly #scope: Scope;
  readonly #types = new Map(Object.entries(DEFAULT_TYPES));
  readonly #classMap = new Map<string, string>();
  readonly #instances = new Map<unknown, ReturnType<Share>>();
  readonly #share: Share;
  /** By file. Code is imported once, and asking again would read and inspect the file at every `getModel`. */
  readonly #classes = new Map<string, unknown>();
  #before: Autoloader[] = [];
  #behind: Autoloader[] = [];
  #defaultType = 'model';

  constructor(scope: Scope, share: Share) {
    this.#share = share;
    this.#scope = scope;
  }

  addResourceType(type: string, folder: string, prefix = type): this {
    this.#types.set(type.toLowerCase(), { folder, prefix });
    return this;
  }

  hasResourceType(type: string): boolean {
    return this.#types.has(type.toLowerCase());
  }

  removeResourceType(type: string): this {
    this.#types.delete(type.toLowerCase());
    return this;
  }

  getResourceTypes(): Record<string, ResourceType> {
    return Object.fromEntries(this.#types);
  }

  setDefaultResourceType(type: string): this {
    this.#typeOf(type);
    this.#defaultType = type.toLowerCase();
    return this;
  }

  getDefaultResourceType(): string | undefined {
    return this.#defaultType;
  }

  unshiftAutoloader(loader: Autoloader): this {
    this.#before = [loader, ...this.#before];
    return this;
  }

  pushAutoloader(loader: Autoloader): this {
    this.#behind = [...this.#behind, loader];
    return this;
  }

  removeAutoloader(loader: Autoloader): this {
    this.#before = this.#before.filter((other) => other !== loader);
    this.#behind = this.#behind.filter((other) => other !== loader);
    return this;
  }

  addClassMap(map: Readonly<Record<string, string>>): this {
    for (const [name, file] of Object.entries(map)) this.#classMap.set(name.toLowerCase(), file);
    return this;
  }

  getModel<Instance = unknown>(name: string): Promise<Instance> {
    return this.get('model', name);
  }

  getForm<Instance = unknown>(name: string): Promise<Instance> {
    return this.get('form', name);
  }

  getService<Instance = unknown>(name: string): Promise<Instance> {
    return this.get('service', name);
  }

  async load<Class = unknown>(name: string): Promise<Class> {
    const parts = partsOf(name);
    await this.#scope.load();
    return (await this.#find(name, this.#spotsOf(parts))).Class as Class;
  }

  async get<Instance = unknown>(typeOrName: string, given?: string): Promise<Instance> {
    const name = given ?? typeOrName;
    const parts = partsOf(name);
    const { lifetime } = this.#scope;
    await this.#scope.load();
    const type = (given === undefined ? this.#defaultType : typeOrName).toLowerCase();
    const owners = this.#lineage().filter((loader) => loader.#types.has(type));
    const { prefix } = (owners[0] ?? this).#typeOf(type);
    const spots = owners.flatMap((owner) => owner.#ownSpots([...partsOf(owner.#typeOf(type).prefix), ...parts]));
    const fullName = [this.#namespace(), prefix, ...parts.map((part) => part.charAt(0).toUpperCase() + part.slice(1))]
      .filter(Boolean)
      .join('_');
    const { Class, owner } = await this.#find(fullName, [...spots, ...(parts.length > 2 ? this.#spotsOf(parts) : [])]);
    // The instance belongs to the scope that has the class, so that it uses that scope's database.
    await owner.#scope.load();
    // Its constructor could start again what a shutdown has stopped meanwhile.
    lifetime.throwIfAborted();
    const known = owner.#instances.get(Class);
    if (known?.take()) return known.value as Instance;
    const made = this.#share(() =>
      typeof Class === 'function' ? new (Class as new (scope: Scope) => unknown)(owner.#scope) : Class,
    );
    owner.#instances.set(Class, made);
    return made.value as Instance;
  }

  /** Instances may hold resources, so they go when those are stopped. */
  forgetInstances(): void {
    this.#instances.clear();
  }

  #typeOf(type: string): ResourceType {
    const found = this.#types.get(type.toLowerCase());
    if (found) return found;
    const message = `the loader has no resource type ${type}`;
    const hint = didYouMean(type, this.#types.keys()) ?? 'add it with addResourceType';
    throw new BootwrightError({ code: 'unknown-resource-type', message, hint });
  }

  #lineage(): ScopeLoader[] {
    return [...new Set([this, this.#scope.getApplication().getLoader() as ScopeLoader])];
  }

  #namespace(): string {
    const module = this.#scope.getModuleName();
    if (module === undefined)
      return String(this.#scope.getOption('appnamespace') ?? 'Application').replace(/[_\\]+$/, '');
    return module.replace(/(?:^|[-_])(.)/g, (_, letter: string) => letter.toUpperCase());
  }

  /** For a name without its namespace. The longest prefix comes first. */
  #ownSpots(parts: readonly string[]): Spot[] {
    return [...this.#types.values()]
      .flatMap(({ folder, prefix }) => {
        const rest = after(prefix, parts);
        return rest ? [{ owner: this, folder: resolve(this.#scope.getPath(), folder), parts: rest }] : [];
      })
      .sort((a, b) => a.parts.length - b.parts.length);
  }

  #spotsOf(parts: readonly string[]): Spot[] {
    const lineage = this.#lineage();
    const app = this.#scope.getApplication();
    const inNamespace = (loader: ScopeLoader): Spot[] => loader.#ownSpots(after(loader.#namespace(), parts) ?? []);
    const own = lineage.flatMap(inNamespace);
    const others =
      own.length > 0 ? [] : app.getModuleNames().filter((name) => loosely(name) === loosely(parts[0] as string));
    return [
      ...own,
      ...others.flatMap((name) => inNamespace(app.module(name).getLoader() as ScopeLoader)),
      ...lineage.flatMap((loader) => [...loader.#ownSpots(parts), ...loader.#librarySpots(parts)]),
    ];
  }

  /** `autoloaderNamespaces[] = My_` finds `My_Thing` as `My/Thing.ts`; `autoloaderNamespaces.My = lib/mine` there. */
  #librarySpots(parts: readonly string[]): Spot[] {
    const entries = (value: unknown, key: string): [string, string][] =>
      typeof value === 'object' && value !== null
        ? Object.entries(value).flatMap(([inner, child]) => entries(child, inner))
        : [[key, String(value ?? '')]];
    return entries(this.#scope.getOption('autoloaderNamespaces'), '').flatMap(([key, value]) => {
      const inPrefix =
        value && after(value, parts)
          ? this.#scope.searchPaths('.').map((folder) => ({ owner: this, folder, parts }))
          : [];
      const rest = /^\d*$/.test(key) ? undefined : after(key, parts);
      return [
        ...inPrefix,
        ...(rest ? this.#scope.searchPaths(value).map((folder) => ({ owner: this, folder, parts: rest })) : []),
      ];
    });
  }

  async #import(file: string, name: string): Promise<unknown> {
    if (!this.#classes.has(file)) this.#classes.set(file, await importClass(this.#scope, file, name));
    return this.#classes.get(file);
  }

  async #find(name: string, spots: readonly Spot[]): Promise<{ Class: unknown; owner: ScopeLoader }> {
    const lineage = this.#lineage();
    for (const owner of lineage) {
      const mapped = owner.#classMap.get(name.toLowerCase());
      const Class =
        (await firstOf(owner.#before, name)) ??
        (mapped && (await this.#import(resolve(owner.#scope.getPath(), mapped), name)));
      if (Class) return { Class, owner };
    }
    for (const { owner, folder, parts } of spots) {
      const file = findCodeFile(folder, parts);
      if (file) return { Class: await this.#import(file, name), owner };
    }
    for (const owner of lineage) {
      const Class = await firstOf(owner.#behind, name);
      if (Class) return { Class, owner };
    }
    throw notFound(name, spots);
  }
}

async function firstOf(loaders: readonly Autoloader[], name: string): Promise<unknown> {
  for (const loader of loaders) {
    const found = await loader(name);
    if (found) return found;
  }
  return undefined;
}

async function importClass(scope: Scope, file: string, name: string): Promise<unknown> {
  const Class = await importDefault(scope, file, `${name}:`);
  if (Class !== undefined) return Class;
  throw new BootwrightError({
    code: 'invalid-class',
    message: `${name}: ${file} has no default export`,
    hint: 'export default class { … }',
  });
}

function notFound(name: string, spots: readonly Spot[]): BootwrightError {
  const folders = [...new Set(spots.map(({ folder, parts }) => join(folder, ...parts.slice(0, -1))))];
  const php = spots.flatMap(({ folder, parts }) => findCodeFile(folder, parts, ['.php']) ?? [])[0];
  if (php)
    return new BootwrightError({ code: 'php-only', message: `${php} is PHP`, hint: 'put a .ts or .js file beside it' });
  const where =
    folders.length > 0
      ? `searched ${folders.join(', ')}`
      : 'its name begins with no namespace and type that the loader knows';
  const guess = didYouMean(partsOf(name).at(-1) as string, folders.flatMap(listCodeFiles));
  const hint = guess ?? 'add the file, or name its prefix in autoloaderNamespaces';
  return new BootwrightError({ code: 'class-not-found', message: `no class is called ${name}; ${where}`, hint });
}
