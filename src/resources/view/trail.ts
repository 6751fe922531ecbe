import { BootwrightError } from '../../diagnostics/errors.js';
import { formatChain } from '../../text/names.js';

/** The scripts and actions that led here, the innermost first. */
export interface Trail {
  readonly name: string;
  readonly depth: number;
  readonly outer: Trail | undefined;
}

const DEEPEST = 100;

export function deeper(outer: Trail | undefined, name: string): Trail {
  const trail = { name, depth: (outer?.depth ?? 0) + 1, outer };
  if (trail.depth <= DEEPEST) return trail;
  const loop = [name];
  for (let at = outer; at && loop.indexOf(name, 1) < 0; at = at.outer) loop.unshift(at.name);
  const message = `scripts render each other over ${DEEPEST} deep: ${formatChain(loop)}`;
  throw new BootwrightError({ code: 'endless-render', message, hint: 'give the recursion an end' });
}
