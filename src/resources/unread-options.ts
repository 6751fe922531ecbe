import type { CheckContext } from '../contract/definition.js';
import { closest } from '../diagnostics/spelling.js';
import { type Parameter, type Row, readParameters, reportAt } from './parameters.js';

/** Reports each option that is not among `fields`: as its row says, or as unknown. `base` is where the options lie. */
export function reportUnread(
  { options, report }: Pick<CheckContext<object>, 'options' | 'report'>,
  fields: object,
  rows: readonly Row<never>[],
  base: readonly string[] = [],
): void {
  const unread = Object.entries(options)
    .filter(([name]) => !Object.hasOwn(fields, name))
    .map(([name, value]): Parameter => ({ name, value, option: [...base, name], source: 'option' }));
  const known = [...Object.keys(fields), ...rows.flatMap(({ names }) => names.split(' '))];
  const [message, hint] = ['is not an option, and is ignored', 'remove it, or ignore this if the key is your own'];
  for (const parameter of readParameters(unread, rows, report).unknown) {
    // The planner reports a misspelling by itself.
    if (!closest(parameter.name, new Set(known)))
      reportAt(report, parameter, { severity: 'warning', code: 'unknown-option', message, hint });
  }
}
