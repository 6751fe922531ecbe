// Finds a Bootstrap that exists only as PHP. An application that has one is booted by Zend.
import { resolve } from 'node:path';
import { childOf, type Leaf } from '../../config/node.js';
import { findCodeFile, kindOf } from '../../disk/find-file.js';
import type { Subject } from '../subject.js';
import { readPhp } from './php-files.js';

/** The value of `bootstrap.path`, where that names a PHP file. */
export interface PhpBootstrapPath {
  readonly leaf: Leaf;
  readonly keys: readonly string[];
}

/** Returns `undefined` unless the config names a PHP file that has no TypeScript or JavaScript beside it. */
export function phpBootstrapPathOf({ root, diagnostics }: Subject): PhpBootstrapPath | undefined {
  const node = childOf(root, 'bootstrap');
  const leaf = node?.kind === 'branch' ? childOf(node, 'path') : node;
  const notice = diagnostics.find(({ code, path }) => code === 'php-only' && path?.startsWith('bootstrap'));
  return notice?.path && leaf?.kind === 'leaf' ? { leaf, keys: notice.path.split('.') } : undefined;
}

/** PHP tries a relative path on the include path, and from the folder of `index.php`. */
export function findAsPhpWould(path: string, { searchPaths, applicationPath }: Subject): string | undefined {
  const places = [...searchPaths(path), resolve(applicationPath, '../public', path)];
  return places.find((file) => kindOf(file) === 'file');
}

/** Returns the code of the PHP Bootstrap, `''` if that is out of reach, and `undefined` if there is none. */
export function readPhpBootstrap(application: Subject): string | undefined {
  if (application.hasBootstrap) return undefined;
  const path = phpBootstrapPathOf(application)?.leaf.text;
  if (!application.checksFiles) return path === undefined ? undefined : '';
  const file = path === undefined ? findUnnamedBootstrap(application) : findAsPhpWould(path, application);
  if (file) return readPhp(file);
  // PHP may define a constant that leads to the file.
  const startsWithConstant = /^[A-Z][A-Z\d_]+[/\\ ]/.test(path ?? '');
  return startsWithConstant ? '' : undefined;
}

function findUnnamedBootstrap({ root, folder }: Subject): string | undefined {
  return childOf(root, 'bootstrap') ? undefined : findCodeFile(folder, 'Bootstrap', ['.php']);
}
