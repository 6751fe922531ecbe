import type { Diagnostic, Severity } from '../diagnostics/diagnostic.js';
import { markerOf } from './markers.js';
import { replacing } from './merge.js';
import { type ConfigNode, copyBranch, eachLeaf, type Leaf, type Placeholder } from './node.js';
import { leafOfParts, partText, splitPlaceholders } from './scalars.js';
import { faultAt } from './source.js';

/** Gives a placeholder's text, or nothing if it is unset. */
export type Lookup = (placeholder: Placeholder) => string | undefined;

function expandLeaf(leaf: Leaf, lookup: Lookup): Leaf {
  if (!leaf.parts) return leaf;
  let unset: Leaf['unset'];
  let secrets: string[] | undefined;
  let variables: string[] | undefined;
  let text = '';
  for (const part of leaf.parts) {
    if (typeof part === 'string' || part.kind === 'environment') {
      text += typeof part === 'string' ? part : lookup(part);
      continue;
    }
    const found = lookup(part);
    if (found !== undefined && part.kind === 'variable') variables = [...(variables ?? []), part.name];
    // As in a shell, `:-` also stands in for a variable that is set but empty.
    if (!found && part.fallback?.includes('${')) {
      const inner = expandLeaf(leafOfParts(leaf.place, splitPlaceholders(part.fallback)), lookup);
      if (inner.secrets) secrets = [...(secrets ?? []), ...inner.secrets];
      if (inner.variables) variables = [...(variables ?? []), ...inner.variables];
      unset ??= inner.unset;
      text += inner.text;
      continue;
    }
    const filled = found || (part.fallback ?? found);
    if (found && part.kind === 'file') secrets = [...(secrets ?? []), found];
    if (filled === undefined) unset ??= part;
    text += filled ?? partText(part);
  }
  return { ...leaf, parts: undefined, text, value: text, unset, secrets, variables };
}

/** Fills the placeholders of the values that won, and settles which resources are switched on. */
export function expand<Node extends ConfigNode>(node: Node, lookup: Lookup): Node;
export function expand(node: ConfigNode, lookup: Lookup): ConfigNode {
  if (node.kind === 'leaf') return expandLeaf(node, lookup);
  if (node.switchedBy) {
    const options = { ...node, switchedBy: undefined };
    const marker = expand(node.switchedBy, lookup);
    if (markerOf(marker) !== 'on') return replacing(marker, options);
    return expand(options, lookup);
  }
  let expanded = node;
  node.children.forEach((child, key) => {
    const next = expand(child, lookup);
    if (next === child) return;
    if (expanded === node) expanded = copyBranch(node);
    expanded.children.set(key, next);
  });
  return expanded;
}

/** One diagnostic for each value under `node` whose variable or file is missing. */
export function unsetValues(node: ConfigNode | undefined, prefix: readonly string[], severity: Severity): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  if (!node) return diagnostics;
  eachLeaf(node, ({ unset, place }, keys) => {
    if (!unset) return;
    const path = [...prefix, ...keys].join('.');
    const fault =
      unset.kind === 'file'
        ? {
            code: 'unreadable-secret',
            message: `${path}: the file ${unset.name} cannot be read`,
            hint: 'mount the file, or correct its path',
          }
        : {
            code: 'unset-variable',
            message: `${path}: the variable ${unset.name} is not set`,
            hint: `set it, or give a default: \${${unset.name}:-value}`,
          };
    const hint = severity === 'error' ? fault.hint : 'its value goes unchecked; --require-env makes this an error';
    diagnostics.push(faultAt(place, { severity, path, ...fault, hint }));
  });
  return diagnostics;
}
