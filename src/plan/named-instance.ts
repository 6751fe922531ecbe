// `resources.billing.use = client` makes `billing` an instance of the plugin `client`.
import type { Leaf } from '../config/node.js';
import { type Fault, faultAt } from '../config/source.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { factsOf } from '../diagnostics/facts.js';
import type { Absence, Entry } from './catalog.js';

function faultOf({ key }: Entry, use: Leaf, fault: Fault): Diagnostic {
  const path = `resources.${key}.use`;
  return faultAt(use.place, { ...fault, path, message: `${path}: ${fault.message}` });
}

/** Says at the line of `use` why its plugin is not to be had. `other` is the `use` of an instance of that name. */
export function unusable(entry: Entry, use: Leaf, { reason, diagnostics }: Absence, other: Leaf | undefined): Absence {
  const [fault] = diagnostics;
  if (!fault || reason === 'broken') return { reason, diagnostics };
  if (other) {
    const [message, hint] = [`${use.text} is an instance, not a plugin`, `name its plugin: use = ${other.text}`];
    return {
      reason: 'broken',
      diagnostics: [faultOf(entry, use, { severity: 'error', code: 'invalid-option', message, hint })],
    };
  }
  const { severity, code, hint } = fault;
  const message =
    reason === 'skipped' ? fault.message.replace(/^\S+: /, `${use.text} `) : `no plugin is called ${use.text}`;
  return { reason, diagnostics: [faultOf(entry, use, { severity, code, message, hint, facts: factsOf(fault) })] };
}
