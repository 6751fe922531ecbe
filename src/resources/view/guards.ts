import { BootwrightError, formatChain } from '../../diagnostics/errors.js';
import { didYouMean } from '../../diagnostics/spelling.js';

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

/** For `strictVars`. */
export function strict(vars: object): object {
  return new Proxy(vars, {
    get(target, key) {
      if (typeof key === 'symbol' || key in target || key === 'toJSON' || key === 'then')
        return Reflect.get(target, key);
      const hint = didYouMean(key, Object.keys(target)) ?? `assign it, or ask with '${key}' in it`;
      throw new BootwrightError({ code: 'template-failed', message: `the variable ${key} is not set`, hint });
    },
  });
}
