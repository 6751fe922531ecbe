import type { ResourceDefinition } from '../contract/definition.js';

/** Each is imported on first use, so an application pays only for those that it configures. */
export const BUILT_INS = {
  modules: async () => (await import('./modules.js')).default,
} satisfies Record<string, () => Promise<ResourceDefinition>>;

/** The definition of a built-in, for a plugin that replaces it and wants to wrap it. */
export function builtIn<Name extends keyof typeof BUILT_INS>(name: Name): ReturnType<(typeof BUILT_INS)[Name]> {
  return BUILT_INS[name]() as ReturnType<(typeof BUILT_INS)[Name]>;
}
