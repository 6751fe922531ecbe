import type { ConfigNode, Leaf } from '../../config/node.js';
import type { OptionFault } from '../../contract/definition.js';
import type { Shape } from '../../options/shape.js';
import { type Finding, findingAt } from '../finding.js';
import type { Rule } from '../rule.js';
import { optionsOf, ownKeysOf, type SchemaOptions } from '../schema-options.js';
import { lineOf } from '../written.js';

/** This matches words between commas, or JSON, and no sentence, glob, cron line or LDAP name. */
const LIST = /^[^\s,={}()]+(?:\s*,\s*[^\s,={}()]+)+,?$|^\[\s*["'].*["']\s*\]$/s;
const GLUED_DASH = /^[^\n]*:[ \t]*\n\s*-\S/;

/** Finds `hosts = a,b` where a user's schema wants a list, and so gets a list of one item. */
export const listAsText: Rule = {
  checkScope: async (subject) => findIn(await ownKeysOf(subject)),
  checkResource: async (step) => findIn(await optionsOf(step)),
};

function findIn(options: SchemaOptions | undefined): Finding[] {
  return options ? visit(options.node, options.shape, options.keys).filter(options.isConcernedWith) : [];
}

function visit(node: ConfigNode, shape: Shape | undefined, keys: readonly string[]): Finding[] {
  if (!shape) return [];
  if (shape.kind === 'union') return visit(node, onlyReading(node, shape.options), keys);
  if (node.kind === 'branch') {
    return [...node.children].flatMap(([key, child]) => visit(child, shapeUnder(shape, key), [...keys, key]));
  }
  const isWrittenOut = !node.unset && !node.variables?.length && node.place.variable === undefined;
  if (!isWrittenOut || shape.kind !== 'list' || shape.item(0).kind !== 'text') return [];
  const fault = faultIn(node);
  return fault ? [findingAt(node.place, keys, fault)] : [];
}

/** Returns the one member of a union that can take the node. Where a text will do too, the schema may split it. */
function onlyReading(node: ConfigNode, members: readonly Shape[]): Shape | undefined {
  const kinds = node.kind === 'leaf' ? ['list', 'text', 'any'] : ['list', 'map'];
  const readings = members.filter(({ kind }) => kinds.includes(kind));
  return readings.length === 1 ? readings[0] : undefined;
}

function shapeUnder(shape: Shape, key: string): Shape | undefined {
  if (shape.kind === 'map') return shape.field(key);
  return shape.kind === 'list' ? shape.item(Number(key)) : undefined;
}

function faultIn({ text, place }: Leaf): OptionFault | undefined {
  if (!place.source || place.offset === undefined) return undefined;
  if (text.startsWith('-') && GLUED_DASH.test(place.source.text.slice(place.offset))) {
    const message = 'is one text and no list, because no space follows the dash';
    return { code: 'folded-text', message, hint: 'write "- item", with a space' };
  }
  if (!LIST.test(text.trim())) return undefined;
  const variable = /\$\{(\w+):?-/.exec(lineOf(place))?.[1];
  const fix = variable ? `write \${list:${variable}:-…}` : 'write [a, b], or in INI key[] = item, once for each';
  const hint = `${fix}; if it is one item, write it as an item of a list`;
  return { code: 'unsplit-list', message: 'is one text, and so gives a list of one item', hint };
}
