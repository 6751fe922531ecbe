// CI services take a path to count from the top of the repository, wherever in it the job runs.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';

/** Returns `undefined` if the file is outside the folder. A name that is no path, such as `--set`, stays as it is. */
export function pathIn(folder: string, file: string): string | undefined {
  const path = isAbsolute(file) ? relative(folder, file) : file;
  return path.split(sep)[0] === '..' || isAbsolute(path) ? undefined : path;
}

function repositoriesAbove(folder: string): string[] {
  const outer = dirname(folder) === folder ? [] : repositoriesAbove(dirname(folder));
  return existsSync(join(folder, '.git')) ? [...outer, folder] : outer;
}

/** The repository that the working folder is in, or else the working folder. */
export function findCheckout(): string {
  const repositories = repositoriesAbove(process.cwd());
  const { GITHUB_WORKSPACE } = process.env;
  if (!GITHUB_WORKSPACE || !existsSync(GITHUB_WORKSPACE)) return repositories.at(-1) ?? process.cwd();
  // A workflow may check out into a folder of its workspace. A repository further in is a submodule.
  const workspace = realpathSync(GITHUB_WORKSPACE);
  return repositories.find((folder) => pathIn(workspace, folder) !== undefined) ?? workspace;
}
