export { type Application, createApplication } from './application/application.js';
export type { ApplicationOptions } from './application/kernel.js';
export { type ValidateOptions, type Validation, validateConfig } from './application/validate-config.js';
export type { LoadOptions } from './config/config-set.js';
export {
  type ConfigFileOptions,
  type ConfigLayer,
  type ConfigPaths,
  configFile,
  configSettings,
} from './config/layers.js';
export { type LoadedConfig, loadConfig } from './config/load-config.js';
export type { ClassLoader } from './contract/class-loader.js';
export {
  type CheckContext,
  defineResource,
  type FileCheckContext,
  type ResourceContext,
  type ResourceDefinition,
} from './contract/definition.js';
export type { Options, Resources } from './contract/resources.js';
export type { Container, HealthReport, Plan, Scope } from './contract/scope.js';
export { type Diagnostic, formatDiagnostic, formatOrigin, type Origin } from './diagnostics/diagnostic.js';
export { BootstrapError, BootwrightError, ConfigError, ShutdownError } from './diagnostics/errors.js';
export { didYouMean } from './diagnostics/spelling.js';
export { Bootstrap } from './plugins/bootstrap.js';
export { findCodeFile } from './plugins/find-file.js';
export { importFile } from './plugins/import-file.js';
export { builtIn } from './resources/built-ins.js';
export { Controller } from './resources/front-controller/controller.js';
export type { LifecycleEvent } from './runtime/host.js';
