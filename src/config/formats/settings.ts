import { ConfigError } from '../../diagnostics/errors.js';
import { type Constants, interpolate } from '../constants.js';
import type { ConfigDocument } from '../document.js';
import { bareValue } from '../scalars.js';
import { faultAt, Source } from '../source.js';
import { IniSection } from './ini-section.js';

/** `path=value` settings. The shell has done the quoting, so a value is taken whole, semicolons and all. */
export function readSettings(settings: readonly string[], constants: Constants): ConfigDocument {
  const place = { source: new Source('--set', '') };
  const common = new IniSection(place);
  for (const [position, setting] of settings.entries()) {
    const [, key, index, text] = /^([^=[]+)(?:\[([^\]]*)\])?=(.*)$/s.exec(setting) ?? [];
    if (key === undefined || text === undefined) {
      const fault = {
        code: 'syntax-error',
        message: `setting ${position + 1} has no path or no =`,
        hint: 'write path=value',
      };
      throw new ConfigError([faultAt(place, { severity: 'error', ...fault })]);
    }
    const leaf = interpolate(place, text, constants);
    common.add(key.trim(), index, leaf.value === text && !leaf.parts ? { ...leaf, value: bareValue(text) } : leaf);
  }
  return { source: place.source, common, sections: new Map(), nestsAtDots: true };
}
