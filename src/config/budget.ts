// Placeholders and aliases let a few lines stand for any amount of config, so all that they give is counted here.
import { ConfigError } from '../diagnostics/errors.js';
import { MAX_COPIED_SIZE } from './limits.js';
import type { ConfigNode } from './node.js';
import { originAt, type Place } from './source.js';

// Sizes are in bytes, and about what each thing takes in memory.
const VALUE_SIZE = 160;
const ORIGIN_SIZE = 8;
/** A copy shares its text with the original, so that costs only when the config is shown or searched. */
const SHARED_CHARACTER_SIZE = 1 / 8;

function sizeOf(node: ConfigNode): number {
  if (node.kind === 'leaf') {
    const origins = Math.max(node.suppliers?.length ?? 0, node.variables?.length ?? 0);
    return node.text.length * SHARED_CHARACTER_SIZE + origins * ORIGIN_SIZE;
  }
  let size = 0;
  for (const [key, child] of node.children) size += VALUE_SIZE + key.length + sizeOf(child);
  return size;
}

/** What the placeholders of one tree, those of the `.env` files, or the aliases of one YAML file may give in all. */
export class Budget {
  readonly #givers: string;
  #left = MAX_COPIED_SIZE;

  constructor(givers: 'placeholders' | 'aliases' = 'placeholders') {
    this.#givers = givers;
  }

  /** Counts a copy of `node` at `place` and gives it back. It throws a `ConfigError` if that is one too many. */
  spend(node: ConfigNode, place: Place): ConfigNode {
    this.#left -= sizeOf(node);
    this.requireRoom(0, place);
    return node;
  }

  /** Counts a text that has been joined from others. */
  spendText(text: string, place: Place): void {
    this.#left -= text.length;
    this.requireRoom(0, place);
  }

  /** Throws unless so many further values would fit, so that they need not be made to find out. */
  requireRoom(values: number, place: Place): void {
    if (values * VALUE_SIZE <= this.#left) return;
    const message = `the copies that ${this.#givers} make are over the limit of ${MAX_COPIED_SIZE / 2 ** 20} MiB`;
    const hint = 'look for values that each hold the one before several times; let an environment inherit instead';
    // It has no excerpt, since any line of a `.env` file may hold a secret.
    const { section: _section, variable: _variable, ...origin } = originAt(place);
    throw new ConfigError([{ severity: 'error', code: 'limit-exceeded', message, hint, ...origin }]);
  }
}
