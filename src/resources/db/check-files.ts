import type { FileCheckContext } from '../../contract/definition.js';
import { isPath } from './settings.js';
import { literalFileOf, type Target } from './target.js';

export function checkTargetFiles(context: FileCheckContext, target: Target | undefined): void {
  if (!target) return;
  const literal = literalFileOf(target, context);
  if (literal) {
    const inMemory = target.dbname === ':memory:';
    context.report(target.optionOf('dbname'), {
      severity: 'warning',
      code: 'invalid-option',
      message: inMemory
        ? `names a database in memory, so the data in ${literal} is not used`
        : `names ${target.dbname}, but there is data in ${literal}, which is used in its place`,
      hint: inMemory
        ? 'delete that file, or rename it and name it here'
        : `stop the application, and rename that file to ${target.dbname}`,
    });
  }
  for (const part of target.encryption ? (['ca', 'capath', 'crl', 'crlpath', 'cert', 'key', 'pfx'] as const) : []) {
    const path = target[part];
    if (path && isPath(path))
      context.expectPath(target.optionOf(part), path, part.endsWith('path') ? 'folder' : 'file');
  }
}
