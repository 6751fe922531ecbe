import { createRequire } from 'node:module';

/** User code imports Bootwright by this name. */
export const PACKAGE = 'bootwright';

/**
 * Loads one of Bootwright's own dependencies, in a way that no bundler follows, since one of them is native. A bundle
 * may have no URL, and then looks from `near`.
 */
export function requireOwn<Exports>(name: string, near: string): Exports {
  return createRequire(import.meta.url ?? near)(name) as Exports;
}
