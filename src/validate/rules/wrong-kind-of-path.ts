import type { Doubt } from '../../resources/option-tables/row.js';
import { findingAtPath, isUncheckedProjectPath } from '../paths.js';
import type { Rule } from '../rule.js';
import type { Value } from '../subject.js';

/** Finds the path of a Bootstrap that ends like a folder's, and the path of a folder that ends like a file's. */
export const wrongKindOfPath: Rule = {
  checkValue(value, subject) {
    const doubt = isUncheckedProjectPath(value, subject) ? doubtAboutEnding(value) : undefined;
    return doubt ? [findingAtPath(value, { code: 'doubtful-path', ...doubt })] : [];
  },
};

function doubtAboutEnding({ leaf: { text }, path }: Value): Doubt | undefined {
  if (/^bootstrap(?:\.path)?$/i.test(path)) {
    if (text === '' || /\.(?:php|inc|[cm]?[jt]s)$/i.test(text)) return undefined;
    return { message: 'names no file of code', hint: 'add its extension: .php, .ts or .js' };
  }
  if (!/\.(?:php|phtml|eta)$/i.test(text)) return undefined;
  return { message: 'names a file, where a folder is expected', hint: 'name the folder that holds it' };
}
