import { parse } from 'ini';
import { ConfigError } from '../../diagnostics/errors.js';
import { type ConfigDocument, forbiddenKey } from '../document.js';
import { type Branch, type ConfigNode, createBranch, createLeaf } from '../node.js';
import { isPlainData } from '../plain.js';
import { bareValue, leafOfParts, splitPlaceholders } from '../scalars.js';
import type { Source } from '../source.js';
import { TreeBuilder } from './tree-document.js';

/** The `ini` package drops such a line without a word. */
const PROTO = /^[ \t]*(?:\[(?:[^\]\n]*\.)?|["'])?__proto__\b/m;

/** INI whose sections are nested keys. The `ini` package gives no positions, so an origin is the file alone. */
export function readPlainIni(source: Source): ConfigDocument {
  const proto = PROTO.exec(source.text);
  if (proto) throw new ConfigError([forbiddenKey({ source, offset: proto.index })]);
  const place = { source };
  const builder = new TreeBuilder();
  const read = (value: unknown): ConfigNode => {
    if (typeof value === 'string') {
      return value.includes('${')
        ? leafOfParts(place, splitPlaceholders(value))
        : createLeaf(place, value, bareValue(value));
    }
    if (!isPlainData(value)) return createLeaf(place, String(value), value);
    const branch: Branch = createBranch(place, Array.isArray(value));
    for (const [key, child] of Object.entries(value)) builder.add(branch, key, place, () => read(child));
    return branch;
  };
  // The package takes an indented or commented header for a key.
  const text = source.text.replace(/^[ \t]*(\[[^\]\n]*\])[ \t]*(?:[;#].*)?$/gm, '$1');
  return builder.finish(read(parse(text)), true);
}
