import { channel } from 'node:diagnostics_channel';
import type { CheckContext, OptionsContext } from '../contract/definition.js';

export type Report = CheckContext['report'];

/** A command that prints the warnings of the plan listens here, so as to print each once. */
const warnings = channel('bootwright:warning');

/** By the application's lifetime. */
const told = new WeakMap<AbortSignal, Set<string>>();

/** For a running application: what `validate` would report as a warning becomes a process warning, once. */
export function warner({ name, app, originOf }: Omit<OptionsContext, 'options'>): Report {
  return (option, { severity, code, message, hint }) => {
    if (severity !== 'warning') return;
    const reason = app.maskSecrets(message);
    const reasons = told.get(app.lifetime) ?? new Set();
    if (reasons.has(reason)) return;
    told.set(app.lifetime, reasons.add(reason));
    const warning = { ...originOf(option), severity, code, message: `${name}: ${reason}`, hint };
    if (warnings.hasSubscribers) warnings.publish({ warning, reason });
    else process.emitWarning(hint ? `${warning.message}; ${hint}` : warning.message, { code });
  };
}
