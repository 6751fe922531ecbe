import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { commandStage } from '../../under-command/stage.js';
import { loadKysely } from './libraries.js';

/**
 * Node 20 imports Kysely's 250 files with four trips to its thread pool each. Its `require` reads the same modules
 * directly, which saves a short job a sixth of its time. A hook or a bundle could make that a second copy.
 */
function requireKysely(): void {
  const isPlain =
    process.execArgv.length === 0 &&
    !/(?:^|\s)(?:-r\b|--(?:import|require|\S*loader))/.test(process.env.NODE_OPTIONS ?? '');
  if (!commandStage() || !isPlain || !process.versions.node.startsWith('20.') || !process.features.require_module)
    return;
  try {
    createRequire(import.meta.url)(fileURLToPath(import.meta.resolve('kysely')));
  } catch {
    // An import of it is under way, which the one that follows will wait for.
  }
}

export function preloadDatabase(): Promise<unknown> {
  requireKysely();
  return Promise.all([loadKysely(), import('./open.js')]);
}
