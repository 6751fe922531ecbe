import type { Use } from '../compile/module-syntax.js';
import { isInstalled, isTypeScript } from '../files/manifest.js';
import { warnOnce } from '../host/warnings.js';
import type { Source } from '../inspect/source.js';

/**
 * Deals with the names that a file imports from a module which lacks them. One that TypeScript only passes on is a
 * type, and so no export. One that is read is a mistake, unless the file asks for its `typeof`, as metadata does.
 */
export function settleMissingNames(
  { file, text }: Pick<Source, 'file' | 'text'>,
  exports: object,
  uses: readonly Use[],
  imported: unknown,
  isEs: boolean,
): void {
  const members = Object(imported);
  const lacks = (name: string): boolean => {
    try {
      return name !== 'default' && !(name in members) && !(isEs && name in Object(members.default));
    } catch {
      // Its default export has no value yet.
      return false;
    }
  };
  const known = new Set(uses.filter(({ isUnderTypeof }) => isUnderTypeof).map(({ name }) => name));
  for (const { specifier, name, exportedAs } of uses.filter((use) => lacks(use.name))) {
    if (exportedAs !== undefined && isTypeScript(file)) {
      // CommonJS may gain a member at any time.
      if (isEs) Reflect.deleteProperty(exports, exportedAs);
    } else if (!known.has(name) && !isInstalled(file)) {
      known.add(name);
      const line = text.split('\n').findIndex((written) => written.split(/[\s{},'"]/).includes(name));
      const place = line < 0 ? file : `${file}:${line + 1}`;
      const message = `'${specifier}' has no export named '${name}', so it is undefined at ${place}. Correct the import.`;
      warnOnce('BOOTWRIGHT_MISSING_EXPORT', message);
    }
  }
}
