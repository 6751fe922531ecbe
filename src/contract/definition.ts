import type { Severity } from '../diagnostics/diagnostic.js';
import type { ResourceOf } from './resources.js';
import type { OptionPath, OptionsContext } from './scope.js';
import type { OutputOf, Schema } from './standard-schema.js';

export type { OptionPath, OptionsContext };

export interface ResourceContext<Options = unknown, Deps = Record<string, unknown>> extends OptionsContext<Options> {
  readonly deps: Deps;
  /** Aborted if the start is given up while `init` runs. */
  readonly signal: AbortSignal;
  /** Starts a dependency that only shows at run time, also after `init`, and gives its value. */
  resource<Name extends string>(name: Name): Promise<ResourceOf<Name>>;
  /** Background work. It begins when `init` has succeeded; at the stop it is aborted and awaited, before `dispose`. */
  task(work: (signal: AbortSignal) => unknown): void;
}

export interface OptionFault {
  /** Default: `error`. */
  readonly severity?: Severity;
  /** Use `missing-option` for one that is absent: a base section may leave it to its children. */
  readonly code: string;
  /** Said after the option's path. */
  readonly message: string;
  readonly hint?: string;
}

export interface CheckContext<Options = unknown> extends OptionsContext<Options> {
  /** Reports a fault at the line that set `option`. One about an unset `${VAR}` is dropped. */
  report(option: OptionPath, fault: OptionFault): void;
}

export interface FileCheckContext<Options = unknown> extends CheckContext<Options> {
  /** Reports `option` unless `path`, or one of several, is there. */
  expectPath(option: OptionPath, path: string | readonly string[], kind: 'file' | 'folder'): void;
}

/** A list of resource names, or a function of the options that gives one. */
export type Names<Options, Name extends string = string> =
  readonly Name[] | { of(options: Options): readonly Name[] }['of'];

export interface ResourceDefinition<
  Value = unknown,
  Options = unknown,
  Type extends string = string,
  Deps = Record<string, unknown>,
> {
  /** The name that it registers under. A plugin file may leave it out. */
  readonly type?: Type;
  /** Any Standard Schema, or a JSON Schema. */
  readonly schema?: Schema;
  /** Lies under the configured options. Without a schema, its types are the schema. */
  readonly defaults?: object;
  /** Matches option names, and the choices of an enum, in any letter case. */
  readonly ignoreCase?: boolean;
  readonly dependsOn?: Names<Options>;
  /** Dependencies that are used only if they are configured. */
  readonly optional?: Names<Options>;
  /** For `init`, `dispose` and `health`, each. `Infinity` for none. */
  readonly timeoutMs?: number;
  /** Makes each map `resources.<name>.<key>` a resource of its own, called `<name>.<key>`. */
  readonly part?: ResourceDefinition;
  /** Finds faults that the schema cannot. It runs whenever the resource is planned, and must do no I/O. */
  check?(context: CheckContext<Options>): void;
  /** Finds faults on disk. Only `validate` runs it, and not under `--no-files`. */
  checkFiles?(context: FileCheckContext<Options>): void | Promise<void>;
  /** Makes `plan` run `checkFiles` too, and list its warnings. */
  readonly planChecksFiles?: boolean;
  /**
   * Imports what `init` will import. It runs before the start, and never under `validate`; its failure is ignored. On
   * Node 20 and 22 a large package loads a fifth faster there than inside an `init`.
   */
  preload?(options: Options): unknown;
  init(context: ResourceContext<Options, Deps>): Value | PromiseLike<Value>;
  dispose?(value: Value): unknown;
  /** Throws, or gives `false`, if the resource is unhealthy. */
  health?(value: Value): unknown;
  /**
   * Of a class, whose instance may keep state: the definition of one module's own instance.
   * @internal
   */
  forModule?(module: string): ResourceDefinition;
}

type OptionsOf<Given, Defaults> = OutputOf<Given, Defaults & Record<string, unknown>>;

type DepsOf<Needed extends string, Wanted extends string> = { readonly [Name in Needed]: ResourceOf<Name> } & {
  readonly [Name in Wanted]?: ResourceOf<Name>;
};

/** Gives back its argument, with `options`, `deps` and the value typed from it. */
export function defineResource<
  Value,
  const Type extends string = string,
  Given extends Schema | undefined = undefined,
  Defaults extends object = object,
  const Needed extends string = never,
  const Wanted extends string = never,
>(
  definition: Omit<
    ResourceDefinition<Value, NoInfer<OptionsOf<Given, Defaults>>, Type, NoInfer<DepsOf<Needed, Wanted>>>,
    'schema' | 'defaults' | 'dependsOn' | 'optional'
  > & {
    readonly schema?: Given;
    readonly defaults?: Defaults;
    readonly dependsOn?: Names<NoInfer<OptionsOf<Given, Defaults>>, Needed>;
    readonly optional?: Names<NoInfer<OptionsOf<Given, Defaults>>, Wanted>;
  },
): ResourceDefinition<Value, OptionsOf<Given, Defaults>, Type> {
  return definition as ResourceDefinition<Value, OptionsOf<Given, Defaults>, Type>;
}
