export { type Application, createApplication, type ScriptContext } from './application/application.js';
export type { ApplicationOptions } from './application/kernel.js';
export type { LoadOptions } from './config/config-set.js';
export { decode as decodeText } from './config/decode.js';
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
export { BootstrapError, BootwrightError, ConfigError, messageOf, ShutdownError } from './diagnostics/errors.js';
export { didYouMean } from './diagnostics/spelling.js';
export { Bootstrap } from './plugins/bootstrap.js';
export { findCodeFile } from './plugins/find-file.js';
export { importFile } from './plugins/import-file.js';
export { builtIn } from './resources/built-ins.js';
export { Controller } from './resources/front-controller/controller.js';
export type { LifecycleEvent } from './runtime/host.js';
export type { ConfigInspector, Explanation } from './tooling/inspect-config.js';
export {
  generateResourceSchema,
  generateSchema,
  generateTypes,
  inspectConfig,
  validateConfig,
} from './tooling/on-demand.js';
export type { ValidateOptions } from './tooling/survey.js';
export type { Validation } from './tooling/validate-config.js';
