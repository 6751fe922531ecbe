import type { ResourceDefinition } from '../contract/definition.js';

/** Each is imported on first use, so an application pays only for those that it configures. */
export const BUILT_INS = {
  modules: async () => (await import('./modules.js')).default,
  cachemanager: async () => (await import('./cachemanager/resource.js')).default,
  db: async () => (await import('./db/resource.js')).default,
  frontController: async () => (await import('./front-controller/resource.js')).default,
  layout: async () => (await import('./layout/resource.js')).default,
  locale: async () => (await import('./locale/resource.js')).default,
  log: async () => (await import('./log/resource.js')).default,
  mail: async () => (await import('./mail/resource.js')).default,
  multidb: async () => (await import('./multidb/resource.js')).default,
  translate: async () => (await import('./translate/resource.js')).default,
  view: async () => (await import('./view/resource.js')).default,
} satisfies Record<string, () => Promise<ResourceDefinition>>;

/** The definition of a built-in, for a plugin that replaces it and wants to wrap it. */
export function builtIn<Name extends keyof typeof BUILT_INS>(name: Name): ReturnType<(typeof BUILT_INS)[Name]> {
  return BUILT_INS[name]() as ReturnType<(typeof BUILT_INS)[Name]>;
}
