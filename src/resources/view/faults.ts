import { BootwrightError } from '../../diagnostics/errors.js';

/** A script, or what calls a helper, has made a mistake. */
export function misuse(message: string, hint: string): BootwrightError {
  return new BootwrightError({ code: 'template-failed', message, hint });
}

/** Text has been given where only a name can stand. */
export function badName(given: unknown, role: string, hint: string): BootwrightError {
  return new BootwrightError({ code: 'invalid-name', message: `${JSON.stringify(given)} cannot be ${role}`, hint });
}
