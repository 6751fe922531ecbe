import type { ConfigPaths } from '../config/layers.js';
import type { ResourceDefinition } from '../contract/definition.js';
import type { Options } from '../contract/resources.js';
import type { Scope } from '../contract/scope.js';
import type { OutputOf, Schema } from '../contract/standard-schema.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { Kernel } from './kernel.js';
import type { ApplicationOptions } from './options.js';
import { ResourceScope } from './scope.js';

/** Any definition: its options and value are known only to itself. */
export interface TypedResource {
  readonly type?: string;
  init(context: never): unknown;
}

/** The values of definitions given in code, by their types. */
type ValuesOf<Definitions extends readonly TypedResource[]> = {
  [Definition in Definitions[number] as string extends NonNullable<Definition['type']>
    ? never
    : NonNullable<Definition['type']>]: Awaited<ReturnType<Definition['init']>>;
};

export class Application<Given = unknown, Own = Options> extends ResourceScope<Given, Own> {
  readonly #kernel: Kernel;

  /** @internal */
  constructor(kernel: Kernel) {
    super(kernel, undefined);
    this.#kernel = kernel;
  }

  /** The resources whose `init` is running. */
  getStartingNames(): string[] {
    return this.#kernel.runtime.performer
      .all()
      .filter(({ state }) => state === 'starting')
      .map(({ step }) => step.name);
  }
}

/** What `bootwright run` passes to a script's default export. */
export interface ScriptContext {
  /** With `--module`, that module. */
  readonly app: Scope;
  readonly args: readonly string[];
  /** Aborted on SIGINT, SIGTERM, a time-out and the loss of the lock. */
  readonly signal: AbortSignal;
}

/** Makes an application for one environment. It does no I/O: `bootstrap` reads the config and starts resources. */
export function createApplication<
  const Definitions extends readonly TypedResource[] = [],
  Given extends Schema | undefined = undefined,
>(
  environment: string,
  configPaths: ConfigPaths,
  options: ApplicationOptions<Definitions, Given> = {},
): Application<ValuesOf<Definitions>, OutputOf<Given, Options>> {
  if (typeof environment !== 'string' || environment === '') {
    const hint = "pass it first: createApplication(process.env.APPLICATION_ENV ?? 'production', paths)";
    throw new BootwrightError({
      code: 'unknown-environment',
      message: 'createApplication needs the name of an environment',
      hint,
    });
  }
  const given = { ...(options as ApplicationOptions<readonly ResourceDefinition[]>), checking: undefined };
  const kernel = new Kernel(
    { ...given, environment, configPaths, workingFolder: process.cwd() },
    (owner, module): Scope => (module === undefined ? new Application(owner) : new ResourceScope(owner, module)),
  );
  return kernel.scopeOf(undefined) as Application<ValuesOf<Definitions>, OutputOf<Given, Options>>;
}
