/** `a -> b -> c`, with the middle of a very long path left out. */
export function formatChain(names: readonly string[]): string {
  const shown =
    names.length > 100 ? [...names.slice(0, 10), `(${names.length - 20} more)`, ...names.slice(-10)] : names;
  return shown.join(' -> ');
}

/** `Search` and `DB` as the names of resources: `search`, `db`. */
export function resourceName(word: string): string {
  return word === word.toUpperCase() ? word.toLowerCase() : word.charAt(0).toLowerCase() + word.slice(1);
}

/** In lower case. Zend takes it from the prefix of the module's classes: `UserAdmin` for the folder `user-admin`. */
export const zendNameOf = (folder: string): string => folder.toLowerCase().replace(/[-_]/g, '');

/** A module's own names, which stand before its keys in the application's config. */
export const prefixesOf = (name: string): string[] => [...new Set([zendNameOf(name), name.toLowerCase()])];
