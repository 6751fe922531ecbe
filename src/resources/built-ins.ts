import type { ResourceDefinition } from '../contract/definition.js';

import type { Scope } from '../contract/scope.js';
import type { CacheManager } from './cachemanager/cache-manager.js';
import type { Database } from './db/database.js';
import type { FrontController } from './front-controller/front-controller.js';
import type { Layout } from './layout/layout.js';
import type { Locale } from './locale/locale.js';
import type { Log } from './log/levels.js';
import type { Mailer } from './mail/mailer.js';
import type { MultiDb } from './multidb/multidb.js';
import type { Translator } from './translate/translator.js';
import type { View } from './view/view.js';

declare module '../contract/resources.js' {
  interface BuiltInResources {
    cachemanager: CacheManager;
    db: Database;
    frontController: FrontController;
    layout: Layout;
    locale: Locale;
    log: Log;
    mail: Mailer;
    modules: ReadonlyMap<string, Scope<unknown, unknown>>;
    multidb: MultiDb;
    translate: Translator;
    view: View;
    [cache: `cachemanager.${string}`]: Cache;
    [connection: `multidb.${string}`]: Database;
  }
}

import type { Cache } from './cachemanager/cache.js';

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
