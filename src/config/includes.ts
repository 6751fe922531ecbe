import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { ConfigError } from '../diagnostics/errors.js';
import { unsetValues } from './expand.js';
import type { ConfigNode, Leaf } from './node.js';
import { EXTENSIONS_IN_WORDS, formatOf } from './read-file.js';
import { warningAt } from './source.js';

/** Why a value under `config` that is probably meant as a file is not included. Other values are the user's own. */
function whyIgnored({ text, unset }: Leaf, key: string | undefined): [string, string] | undefined {
  const isNamed = key !== undefined && !/^\d+$/.test(key);
  if (isNamed) return formatOf(text) ? ['it stands under a name', 'write config[] = FILE, or a list'] : undefined;
  if (unset) return [unset.message, 'set it, or give it an empty default: ${NAME:-}'];
  if (text === '' || (key === undefined && !/[/\\]|\.[a-z]/i.test(text))) return undefined;
  return [`its name does not end in ${EXTENSIONS_IN_WORDS}`, 'rename the file, or load it as a layer with a format'];
}

/** The files that the expanded value of `config` names. With `skipsUnset`, someone else reports what is not set. */
export function includedFiles(node: ConfigNode, skipsUnset: boolean, diagnostics: Diagnostic[]): Leaf[] {
  const files: Leaf[] = [];
  for (const [key, leaf] of node.kind === 'leaf' ? [[undefined, node] as const] : node.children) {
    if (leaf.kind !== 'leaf' || (leaf.unset && skipsUnset)) continue;
    const isFile = formatOf(leaf.text) && /^\d*$/.test(key ?? '');
    const [why, hint] = (isFile ? undefined : whyIgnored(leaf, key)) ?? [];
    if (isFile) files.push(leaf);
    if (why)
      diagnostics.push(
        warningAt(leaf.place, 'config', { code: 'ignored-include', message: `is not included, because ${why}`, hint }),
      );
  }
  const unset = files.flatMap((leaf) => unsetValues(leaf, ['config'], 'error'));
  if (unset.length > 0) throw new ConfigError(unset);
  return files;
}
