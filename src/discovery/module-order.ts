import { childOf, leavesOf } from '../config/node.js';
import { faultAt } from '../config/source.js';
import { ConfigError, circleOf } from '../diagnostics/errors.js';
import { formatChain } from '../text/names.js';
import type { Finder } from './finder.js';

/** Loads a module and those that its `dependsOn` names. Returns all their names, each after those that it depends on. */
export async function withModulesNeeded(finder: Finder, module: string): Promise<string[]> {
  const ordered = new Set<string>();
  const visit = async (name: string, trail: readonly string[]): Promise<void> => {
    const { config, modules } = finder.setupOf(name);
    const path = [...trail, name];
    for (const { text, place } of leavesOf(childOf(config.root, 'dependsOn'))) {
      const refuse = (code: string, message: string, hint?: string): ConfigError =>
        new ConfigError([faultAt(place, { severity: 'error', code, path: 'dependsOn', message, hint })]);
      if (!modules.find(text)) {
        const message = `the module ${name} needs the module ${text}, which is not there`;
        throw refuse('missing-dependency', message, modules.missing(text).hint);
      }
      const needed = (await finder.load(text)).module as string;
      if (path.includes(needed)) {
        const loop = formatChain(circleOf(path.slice(path.indexOf(needed))));
        const message = `modules depend on each other in a circle: ${loop}`;
        throw refuse('dependency-cycle', message, 'remove one of these dependencies');
      }
      if (!ordered.has(needed)) await visit(needed, path);
    }
    ordered.add(name);
  };
  await visit(module, []);
  return [...ordered];
}
