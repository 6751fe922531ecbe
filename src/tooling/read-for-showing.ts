import type { ApplicationOptions } from '../application/options.js';
import { createChecker } from '../application/scope.js';
import { PARTS } from '../assembly/parts.js';
import { type Config, ConfigSet } from '../config/config-set.js';
import type { ConfigPaths } from '../config/layers.js';
import { Secrets } from '../config/secrets.js';
import { type Diagnostic, distinctFaults } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import { definitionsIn } from '../discovery/given.js';
import { expectedKeys, markGivenSecrets } from '../discovery/given-schemas.js';
import { ModuleIndex, readModuleConfig } from '../discovery/module-index.js';
import { OptionChecks } from '../discovery/option-checks.js';
import { schedule } from '../discovery/schedule.js';
import { shapeOf } from '../options/check-options.js';
import { markSecrets } from '../options/secret-marks.js';
import { scopeIn } from '../plan/snapshot.js';

export interface InspectOptions extends ApplicationOptions {
  readonly module?: string;
  /** Imports the plugins and the Bootstrap files as `validate` does, to learn what their schemas mark as secret. */
  readonly importPlugins?: boolean;
  /** Whether the resolvers are called, or the path under which they are. Default: true. */
  readonly fetchSecrets?: boolean | string;
}

interface Reading {
  readonly config: Config;
  readonly secrets: Secrets;
  readonly diagnostics: readonly Diagnostic[];
  readonly modules: readonly string[];
}

/** Plans everything in a copy of the application, and gives that copy's view of the config, if it got as far. */
async function readWithPlugins(
  environment: string,
  configPaths: ConfigPaths,
  options: InspectOptions,
): Promise<Reading | undefined> {
  const checking = { files: false };
  const kernel = createChecker({ ...options, environment, configPaths, workingFolder: process.cwd(), checking }, PARTS);
  const passOver = (error: unknown): undefined => {
    if (!(error instanceof ConfigError)) throw error;
  };
  const finder = await kernel.load(options.module).catch(passOver);
  if (!finder) return undefined;
  const { secrets } = kernel.given;
  const setup = finder.setupOf(options.module);
  const modules = setup.modules.all().map(({ name }) => name);
  const scheduleOptions = { checks: new OptionChecks('notice'), withLazyModules: true };
  const faults: Diagnostic[] = [];
  // A module's options may stand in the application's file, whether or not it is started.
  for (const module of options.module === undefined ? [undefined, ...modules] : [options.module]) {
    const planned = await schedule(finder, [{ module }], scheduleOptions).catch(passOver);
    faults.push(...(planned?.diagnostics ?? []), ...(scopeIn(finder.snapshot, module)?.diagnostics ?? []));
  }
  const hint = 'what its schema marks as secret is not known, and may be shown';
  const unread = faults
    .filter(({ code }) => code === 'import-failed')
    .map((fault): Diagnostic => ({ ...fault, severity: 'warning', hint }));
  return {
    config: setup.config,
    secrets,
    diagnostics: secrets.maskDiagnostics(distinctFaults([...setup.config.diagnostics, ...unread])),
    modules,
  };
}

/** The config of the application or of one module, with all that is known of its secrets. */
export async function readForShowing(
  environment: string,
  configPaths: ConfigPaths,
  options: InspectOptions,
): Promise<Reading> {
  const reading = options.importPlugins ? await readWithPlugins(environment, configPaths, options) : undefined;
  if (reading) return reading;
  const secrets = new Secrets(options);
  const configSet = new ConfigSet(configPaths, options, process.cwd());
  const definitions = definitionsIn(options.resources);
  const expect = () => expectedKeys(definitions, options.schema);
  const application = await secrets.learn(configSet.resolve(environment, undefined, expect));
  const modules = new ModuleIndex(application.root, configSet.applicationPath);
  const config =
    options.module === undefined
      ? application
      : (await readModuleConfig(configSet, application, modules.require(options.module), secrets)).config;
  if (options.schema) markSecrets(secrets, application.root, [], await shapeOf(options));
  await markGivenSecrets(secrets, config.root, application.root, definitions);
  return {
    config,
    secrets,
    diagnostics: secrets.maskDiagnostics(config.diagnostics),
    modules: modules.all().map(({ name }) => name),
  };
}
