// What the built-ins that talk to a server say when they cannot.
import type { OptionsContext } from '../contract/definition.js';
import { formatOrigin } from '../diagnostics/diagnostic.js';
import { BootwrightError, messageOf } from '../diagnostics/errors.js';
import { codeOf } from '../values/kinds.js';

export function addressOf(host: string, port: number): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export interface Refusal {
  /** Such as `PostgreSQL at db.example:5432`. */
  readonly server: string;
  /** The option that is most likely at fault. */
  readonly option: readonly string[];
  readonly hint: string;
  readonly cause: unknown;
}

export function connectionError({ name, app, originOf }: OptionsContext, refusal: Refusal): BootwrightError {
  const { server, option, hint, cause } = refusal;
  const origin = formatOrigin(originOf(option));
  const message = `${name} cannot connect to ${server}: ${messageOf(cause) || codeOf(cause)}`;
  // A driver's error may carry its whole client, password and all, so only its code is kept.
  return new BootwrightError({
    code: 'connection-failed',
    message: app.maskSecrets(origin ? `${message}\n  --> ${origin}` : message),
    hint,
    cause: { code: codeOf(cause) },
  });
}
