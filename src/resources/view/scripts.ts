import { basename, dirname, extname, join } from 'node:path';
import { BootwrightError } from '../../diagnostics/errors.js';
import { kindOf, listFolder } from '../../disk/find-file.js';
import { didYouMean } from '../../text/spelling.js';
import { badName } from './faults.js';

const PHP_ENDING = /\.(?:phtml|php)$/;
const PATH_PART = /^[^./\\:\p{Cc}][^/\\:\p{Cc}]*$/u;

/** Both come from callers, and neither may lead out of the folder. */
function fileNameOf(name: string, suffix: string): string {
  if (typeof name !== 'string' || !name.split('/').every((part) => PATH_PART.test(part)))
    throw badName(name, 'the name of a script', 'write its path below the script folder, such as index/list');
  if (typeof suffix !== 'string' || !PATH_PART.test(suffix))
    throw badName(suffix, 'the suffix of a script', 'write an extension without its dot, such as eta');
  return name.endsWith(`.${suffix}`) ? name : `${name.replace(PHP_ENDING, '')}.${suffix}`;
}

/** The file of a script in the first of `folders` that has it. */
export function findScript(name: string, suffix: string, folders: readonly string[]): string | undefined {
  const file = fileNameOf(name, suffix);
  return folders.map((folder) => join(folder, file)).find((path) => kindOf(path) === 'file');
}

/** The PHP file that stands where a script was looked for. */
export function findPhpScript(name: string, folders: readonly string[]): string | undefined {
  const stem = name.replace(/\.eta$/, '');
  return findScript(stem, 'phtml', folders) ?? findScript(stem, 'php', folders);
}

/** The name with each part that is not there replaced by the nearest that is. */
function guessIn(folder: string, file: string): string | undefined {
  const stem = (entry: string): string => basename(entry, extname(entry));
  const near = (entries: string[]): string[] => entries.filter((entry) => extname(entry) === extname(file));
  const siblings = near(listFolder(join(folder, dirname(file)))).map((entry) => join(dirname(file), stem(entry)));
  const cousins = listFolder(join(folder, dirname(dirname(file))))
    .map((entry) => join(dirname(dirname(file)), entry))
    .filter((parent) => kindOf(join(folder, parent, basename(file))))
    .map((parent) => join(parent, stem(file)));
  return didYouMean(join(dirname(file), stem(file)), [...siblings, ...cousins]);
}

export function missingScript(name: string, suffix: string, folders: readonly string[]): BootwrightError {
  const file = fileNameOf(name, suffix);
  const php = findPhpScript(name, folders);
  const guess = folders.map((folder) => guessIn(folder, file)).find(Boolean);
  return new BootwrightError({
    code: 'template-not-found',
    message: `there is no script ${file}${php ? `, only ${php}, which is PHP` : ''}; searched ${folders.join(', ')}`,
    hint: php ? `rewrite it as ${basename(file)} beside that file` : (guess ?? 'create it, or correct the name'),
  });
}
