import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { hasNestedTwin } from './dotted-keys.js';
import type { Branch, ConfigNode } from './node.js';
import { type Source, type Warning, warningAt } from './source.js';

const INVISIBLE = /^\s|\s$|[\u00A0\u00AD\u200B\u2060\uFEFF]/;

function warningsOf(node: ConfigNode, key: string, parent: Branch): readonly Warning[] {
  const warnings = node.kind === 'leaf' && node.warnings ? [...node.warnings] : [];
  if (node.kind === 'leaf' && node.isBlank && node.replaced?.kind === 'branch' && node.replaced.children.size > 0) {
    const message = `has nothing under it, and so removes the ${node.replaced.list ? 'list' : 'keys'} that it would inherit`;
    const hint = 'remove the line to inherit; to remove on purpose, write null, or in XML value=""';
    warnings.push({ code: 'empty-map', message, hint });
  }
  if (INVISIBLE.test(key)) {
    const message = 'the key holds a blank or a character that cannot be seen';
    warnings.push({ code: 'invisible-character', message, hint: 'type the key again, and indent with plain spaces' });
  }
  if (hasNestedTwin(parent, key)) {
    const message = 'this is one key with dots in its name, and does not set the nested key that is spelt the same';
    warnings.push({ code: 'dotted-key', message, hint: 'write nested maps' });
  }
  return warnings;
}

/** What is doubtful about the keys and values that won, as far as they were written in `sources`. */
export function treeWarnings(root: Branch, sources: ReadonlySet<Source | undefined>): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const path: string[] = [];
  const visit = (branch: Branch): void => {
    for (const [key, child] of branch.children) {
      path.push(key);
      if (sources.has(child.place.source))
        for (const warning of warningsOf(child, key, branch))
          diagnostics.push(warningAt(child.place, path.join('.'), warning));
      if (child.kind === 'branch') visit(child);
      path.pop();
    }
  };
  visit(root);
  return diagnostics;
}
