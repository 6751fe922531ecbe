// What can be learnt from an application's PHP without running it.
import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Setup } from '../discovery/setup.js';
import { childOf, type Leaf } from '../config/node.js';
import { findCodeFile, kindOf } from '../disk/find-file.js';
import { type Finding, findingAt } from './finding.js';

export interface PhpBootstrap {
  /** Without its comments. Empty where the file cannot be read. */
  readonly source: string;
}

function readPhp(file: string): string {
  try {
    const code = /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\/\*.*?\*\/|(?:\/\/|#)[^\n]*/gs;
    return readFileSync(file, 'latin1').replace(code, '$1');
  } catch {
    return '';
  }
}

/** The value of `bootstrap.path`, if it names a PHP file that has no other beside it. */
function phpPathOf({ config, diagnostics }: Setup): { leaf: Leaf; keys: string[] } | undefined {
  const node = childOf(config.root, 'bootstrap');
  const leaf = node?.kind === 'branch' ? childOf(node, 'path') : node;
  const notice = diagnostics.find(({ code, path }) => code === 'php-only' && path?.startsWith('bootstrap'));
  return notice?.path && leaf?.kind === 'leaf' ? { leaf, keys: notice.path.split('.') } : undefined;
}

function fileOf({ paths, configSet }: Setup, { text }: Leaf): string | undefined {
  // A relative path is tried on the include path, and from the folder of `index.php`.
  const places = [...paths.searchPaths(text), resolve(configSet.applicationPath, '../public', text)];
  return places.find((file) => kindOf(file) === 'file');
}

const startsWithConstant = ({ text }: Leaf): boolean => /^[A-Z][A-Z\d_]+[/\\ ]/.test(text);

/** The application's Bootstrap, if it exists only as PHP. */
export function phpBootstrapOf(setup: Setup, files: boolean): PhpBootstrap | undefined {
  if (setup.bootstrapFile) return undefined;
  const { leaf } = phpPathOf(setup) ?? {};
  if (!files) return leaf && { source: '' };
  const isUnnamed = !childOf(setup.config.root, 'bootstrap');
  const file = leaf ? fileOf(setup, leaf) : isUnnamed ? findCodeFile(setup.folder, 'Bootstrap', ['.php']) : undefined;
  return file || (leaf && startsWithConstant(leaf)) ? { source: file ? readPhp(file) : '' } : undefined;
}

export function checkPhpBootstrap(setup: Setup): Finding[] {
  const { leaf, keys = [] } = phpPathOf(setup) ?? {};
  if (!leaf) return [];
  const file = fileOf(setup, leaf);
  if (!file) {
    const message = `the file ${resolve(setup.folder, leaf.text)} does not exist`;
    return [findingAt(leaf.place, keys, { code: 'missing-path', message, hint: 'create it, or correct the path' })];
  }
  const named = childOf(childOf(setup.config.root, 'bootstrap'), 'class');
  const wanted = named?.kind === 'leaf' && !named.unset && named.text ? named.text : 'Bootstrap';
  const source = readPhp(file);
  const classes = [...source.matchAll(/\bclass\s+(\w+)\s+(?:extends|implements)\b/gi)].map(
    ([, name]) => name as string,
  );
  const isDeclared = classes.some((name) => name.toLowerCase() === wanted.split('\\').at(-1)?.toLowerCase());
  if (isDeclared || classes.length === 0 || setup.module !== undefined) return [];
  const fault = { code: 'invalid-option', message: `${file} has no class ${wanted}`, hint: `write ${classes.at(-1)}` };
  return [findingAt((named ?? leaf).place, ['bootstrap', 'class'], fault)];
}

const MOST_ENTRIES = 100_000;

/** A PHP file whose path ends so, wherever an autoloader of the application might look. */
export function findPhpFile({ root }: Setup, ending: RegExp): string | undefined {
  const folders = new Set([...root.paths.searchPaths('.'), resolve(root.folder, '../vendor')]);
  let count = 0;
  for (const folder of folders) {
    if (kindOf(folder) !== 'folder' || count > MOST_ENTRIES) continue;
    for (const entry of entriesOf(folder)) {
      count++;
      const path = join(folder, entry.name);
      if (entry.isDirectory() || (entry.isSymbolicLink() && kindOf(path) === 'folder')) {
        if (!/^(?:\.|node_modules$)/.test(entry.name)) folders.add(path);
      } else if (ending.test(path.replaceAll('\\', '/'))) return path;
    }
  }
  return undefined;
}

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
