// This file checks the names that a compiled file imports, as the host does when it links a module.
import { isBuiltin } from 'node:module';
import type { Use } from '../compile/uses.js';
import { isInstalled, isTypeScript } from '../files/kinds.js';
import { declaredFormatOf } from '../files/manifest.js';
import type { Written } from '../files/text.js';
import { warnOnce } from '../host/warnings.js';
import type { Loaded } from './interop.js';
import { faultAtImport } from './locate.js';
import type { CompiledModule } from './modules.js';
import type { Import } from './prepare.js';
import { isAmbiguous } from './star-exports.js';

function lacksName({ exports, isEs }: Loaded, name: string): boolean {
  const members = Object(exports());
  try {
    return name !== 'default' && !(name in members) && !(isEs && name in Object(members.default));
  } catch {
    // Its default export has no value yet.
    return false;
  }
}

function warnOfMissing({ file, text }: Written, { specifier, name }: Use): void {
  const line = text.split('\n').findIndex((written) => written.split(/[\s{},'"]/).includes(name));
  const place = line < 0 ? file : `${file}:${line + 1}`;
  const message = `'${specifier}' has no export named '${name}', so it is undefined at ${place}. Correct the import.`;
  warnOnce('BOOTWRIGHT_MISSING_EXPORT', message);
}

/**
 * A missing name that TypeScript only passes on is a type, and so is taken out of the importer's `exports`. One that is
 * read is a mistake, unless the file asks for its `typeof`, as metadata does.
 */
function settleMissing(importer: Written, exports: object, uses: readonly Use[], loaded: Loaded): void {
  const excused = new Set(uses.filter(({ isUnderTypeof }) => isUnderTypeof).map(({ name }) => name));
  for (const use of uses.filter(({ name }) => lacksName(loaded, name))) {
    if (use.exportedAs !== undefined && isTypeScript(importer.file)) {
      // CommonJS may gain a member at any time.
      if (loaded.isEs) Reflect.deleteProperty(exports, use.exportedAs);
    } else if (!excused.has(use.name) && !isInstalled(importer.file)) {
      excused.add(use.name);
      warnOfMissing(importer, use);
    }
  }
}

/** Throws for an imported name that is ambiguous, and deals with those that are missing. */
export function checkNames(
  importer: CompiledModule,
  { specifier, names }: Import,
  uses: readonly Use[],
  loaded: Loaded,
): void {
  const { file, exports } = importer;
  const ambiguous = names.find((name) => isAmbiguous(loaded.exports(), name));
  if (ambiguous) {
    const message = `'${specifier}' has conflicting star exports for the name '${ambiguous}'`;
    throw faultAtImport(
      file,
      specifier,
      message,
      'export the one that you mean by name, or import it from its own file',
    );
  }
  // To TypeScript that becomes CommonJS, a member that other CommonJS lacks is just undefined.
  if (!loaded.isEs && !isBuiltin(specifier) && declaredFormatOf(file) !== 'module') return;
  const settle = (): void => settleMissing(importer, exports as object, uses, loaded);
  if (loaded.ended) loaded.ended.then(settle, () => {});
  else settle();
}
