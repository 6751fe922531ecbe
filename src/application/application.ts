import type { ConfigPaths } from '../config/layers.js';
import type { Reference, ResourceDefinition } from '../contract/definition.js';
import type { Options } from '../contract/resources.js';
import type { ResourceNames, Scope } from '../contract/scope.js';
import type { OutputOf, Schema } from '../contract/standard-schema.js';
import type { GivenBy } from '../contract/strict.js';
import { BootwrightError } from '../diagnostics/errors.js';
import { Kernel } from './kernel.js';
import type { ApplicationOptions } from './options.js';
import { type RunOptions, runUntilStopped } from './run-until-stopped.js';
import { ResourceScope } from './scope.js';

export class Application<Given = unknown, Own = Options> extends ResourceScope<Given, Own> {
  readonly #kernel: Kernel;

  /** @internal */
  constructor(kernel: Kernel) {
    super(kernel, undefined);
    this.#kernel = kernel;
  }

  /**
   * Bootstraps, reloads on SIGHUP, and shuts down on SIGINT, SIGTERM, a failed task or `shutdown()`. Rejects if the
   * start, a task or a `dispose` failed.
   */
  runUntilStopped(names?: ResourceNames, options: RunOptions = {}): Promise<void> {
    return runUntilStopped(this.#kernel, names, options);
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
  const Definitions extends readonly Reference[] = [],
  Given extends Schema | undefined = undefined,
>(
  environment: string,
  configPaths: ConfigPaths,
  options: ApplicationOptions<Definitions, Given> = {},
): Application<GivenBy<Definitions>, OutputOf<Given, Options>> {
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
  return kernel.scopeOf(undefined) as Application<GivenBy<Definitions>, OutputOf<Given, Options>>;
}
