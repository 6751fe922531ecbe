import { BootwrightError } from '../diagnostics/errors.js';
import { installCommand, isInstalled } from '../disk/libraries.js';
import { codeOf } from '../values/kinds.js';

/**
 * Makes the `catch` for the `import()` of a library that may not be installed. A bundler passes over a missing package
 * only if that `catch` follows the `import()` directly, so no built-in imports its library in any other way.
 * Those of `neededNext` that are missing too are named with it, so that one command installs all.
 */
export function missingLibrary(name: string, neededNext: readonly string[] = []): (cause: unknown) => never {
  return (cause) => {
    if (!codeOf(cause).endsWith('MODULE_NOT_FOUND')) throw cause;
    const names = [name, ...neededNext.filter((other) => !isInstalled(other))];
    const subject = names.length === 1 ? `the package ${name} is` : `the packages ${names.join(' and ')} are`;
    throw new BootwrightError({
      code: 'missing-driver',
      message: `${subject} not installed`,
      hint: installCommand(names),
    });
  };
}
