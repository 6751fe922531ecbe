// A text where a schema wants a list becomes its one item, which is a slip if the text has the form of a list.
import type { ConfigNode, Leaf } from '../config/node.js';
import type { OptionFault } from '../contract/definition.js';
import type { Shape } from '../options/shape.js';
import { type Finding, findingAt } from './finding.js';

/** Words between commas, or JSON. A sentence, a glob, a cron line and an LDAP name have commas of their own. */
const LIST = /^[^\s,={}()]+(?:\s*,\s*[^\s,={}()]+)+,?$|^\[\s*["'].*["']\s*\]$/s;
const GLUED_DASH = /^[^\n]*:[ \t]*\n\s*-\S/;

function slipIn({ text, place: { source, offset } }: Leaf): OptionFault | undefined {
  if (!source || offset === undefined) return undefined;
  if (text.startsWith('-') && GLUED_DASH.test(source.text.slice(offset))) {
    const message = 'is one text and no list, because no space follows the dash';
    return { code: 'folded-text', message, hint: 'write "- item", with a space' };
  }
  if (!LIST.test(text.trim())) return undefined;
  const name = /\$\{(\w+):?-/.exec(source.lineAt(source.position(offset).line))?.[1];
  const fix = name ? `write \${list:${name}:-…}` : 'write [a, b], or in INI key[] = item, once for each';
  const hint = `${fix}; if it is one item, write it as an item of a list`;
  return { code: 'unsplit-list', message: 'is one text, and so gives a list of one item', hint };
}

export function checkLists(node: ConfigNode | undefined, shape: Shape, path: readonly string[]): Finding[] {
  if (!node) return [];
  if (shape.kind === 'union') {
    // Where a text will do, the schema may split it.
    const [only, ...others] = shape.options.filter(
      ({ kind }) => kind === 'list' || (node.kind === 'leaf' ? /^(?:text|any)$/.test(kind) : kind === 'map'),
    );
    return only && others.length === 0 ? checkLists(node, only, path) : [];
  }
  if (node.kind === 'branch') {
    return [...node.children].flatMap(([key, child]) => {
      const inner = shape.kind === 'map' ? shape.field(key) : shape.kind === 'list' && shape.item(Number(key));
      return inner ? checkLists(child, inner, [...path, key]) : [];
    });
  }
  const isWritten = !node.unset && !node.variables?.length && node.place.variable === undefined;
  const slip = isWritten && shape.kind === 'list' && shape.item(0).kind === 'text' && slipIn(node);
  return slip ? [findingAt(node.place, path, slip)] : [];
}
