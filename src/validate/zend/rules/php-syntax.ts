import { basename } from 'node:path';
import { childOf, leavesOf } from '../../../config/node.js';
import { faultAt, type Source } from '../../../config/source.js';
import type { Rule } from '../../rule.js';
import type { Subject } from '../../subject.js';
import { isIni } from '../../written.js';
import { linesThatPhpDoubts } from '../php-ini.js';

/** Finds the lines of an INI file that Bootwright reads, and that PHP refuses or reads as something else. */
export const phpSyntax: Rule = {
  checkScope(subject) {
    if (!subject.isPhp || subject.module !== undefined) return [];
    return iniFilesOfZend(subject).flatMap((source) =>
      linesThatPhpDoubts(source.text).map(({ offset, doubt }) =>
        faultAt({ source, offset }, { severity: 'warning', code: 'php-syntax', ...doubt }),
      ),
    );
  },
};

/** Zend reads the first file and those under `config`, each as a whole, whatever the environment. */
function iniFilesOfZend({ root, sources, firstFile }: Subject): Source[] {
  const included = leavesOf(childOf(root, 'config')).map(({ text }) => basename(text));
  return sources.filter(isIni).filter(({ file }) => file === firstFile || included.includes(basename(file)));
}
