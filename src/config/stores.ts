import { BootwrightError, ConfigError, messageOf } from '../diagnostics/errors.js';
import { startTimer } from '../time/time-limit.js';
import { type ConfigNode, eachLeaf, type Leaf, mapLeaves, type StoreRequest } from './node.js';
import { BUILT_IN_SOURCES } from './placeholders.js';
import type { Secrets } from './secrets.js';

/** Gives the secret of a name, or nothing if the store has none. */
export type Resolver = (name: string) => string | null | undefined | PromiseLike<string | null | undefined>;

/** With neither, the store has no such name. */
export interface Answer {
  readonly text?: string;
  readonly failure?: string;
}

async function answerOf(resolve: () => unknown): Promise<Answer> {
  try {
    const value = await resolve();
    if (value === undefined || value === null) return {};
    return Object(value) === value ? { failure: 'it gave an object in place of text' } : { text: String(value) };
  } catch (error) {
    return { failure: messageOf(error) };
  }
}

/** The resolvers, and what they have answered in one reading of the config. */
export class Stores {
  readonly #resolvers: Readonly<Record<string, Resolver>>;
  readonly #timeoutMs: number;
  readonly #requests = new Map<string, StoreRequest & { answer?: Answer }>();
  /** Each rejects a call that is under way. */
  readonly #waiting = new Set<(error: Error) => void>();
  #stop?: Error;

  constructor(resolvers: Readonly<Record<string, Resolver>> = {}, timeoutMs = 30_000) {
    this.#resolvers = resolvers;
    this.#timeoutMs = timeoutMs;
  }

  /** Throws for a resolver that no placeholder could reach. */
  check(): void {
    for (const [store, resolver] of Object.entries(this.#resolvers)) {
      const isName = /^(?![A-Z_][A-Z\d_]*-)[A-Za-z_][\w-]*$/.test(store) && !BUILT_IN_SOURCES.includes(store);
      if (isName && typeof resolver === 'function') continue;
      const message = `the resolver ${store} ${isName ? 'is no function' : 'cannot have that name'}`;
      const hint = `write { vault: async (name) => text }, under a word other than ${BUILT_IN_SOURCES.join(', ')}`;
      throw new ConfigError([{ severity: 'error', code: 'invalid-resolver', message, hint }]);
    }
  }

  has(store: string): boolean {
    return Object.hasOwn(this.#resolvers, store);
  }

  /** Until `resume`, every request rejects at once, so that no timer outlives a shutdown. */
  stop(): void {
    this.#stop = new BootwrightError({ code: 'aborted', message: 'the application is shutting down' });
    for (const reject of this.#waiting) reject(this.#stop);
  }

  resume(): void {
    this.#stop = undefined;
  }

  #call(store: string, name: string): Promise<Answer> {
    if (this.#stop) return Promise.reject(this.#stop);
    const limit = this.#timeoutMs;
    let end: () => void;
    return new Promise<Answer>((resolve, reject) => {
      const late = { failure: `it timed out after ${limit} ms` };
      const timer = startTimer(limit, () => resolve(late));
      this.#waiting.add(reject);
      end = () => {
        clearTimeout(timer);
        this.#waiting.delete(reject);
      };
      answerOf(() => this.#resolvers[store]?.(name)).then(resolve, reject);
    }).finally(() => end());
  }

  /** The one request for a name. Sending it again calls the resolver again only if it has given no text. */
  request(store: string, name: string): StoreRequest & { readonly answer?: Answer } {
    const id = `${store}:${name}`;
    let sending: Promise<void> | undefined;
    const ask = async (): Promise<void> => {
      try {
        request.answer = await this.#call(store, name);
      } finally {
        if (request.answer?.text === undefined) sending = undefined;
      }
    };
    const request: StoreRequest & { answer?: Answer } = this.#requests.get(id) ?? { send: () => (sending ??= ask()) };
    this.#requests.set(id, request);
    return request;
  }
}

/** `node` with what the resolvers have answered so far. */
export function withAnswers<Node extends ConfigNode | undefined>(node: Node): Node | ConfigNode {
  return node && mapLeaves(node, (leaf) => leaf.unset?.refill?.() ?? leaf);
}

/**
 * `node` with all that its wanted values need from resolvers, which `secrets` learns. It rejects only at a shutdown:
 * a failure stays with its value, as `unset`.
 */
export async function fetchSecrets(
  node: ConfigNode,
  secrets: Secrets,
  isWanted: (path: readonly string[]) => boolean = () => true,
): Promise<ConfigNode> {
  const sent = new Set<StoreRequest>();
  const refill = (leaf: Leaf, path: readonly string[]): ConfigNode => {
    const filled = leaf.unset?.refill && isWanted(path) ? leaf.unset.refill() : leaf;
    if (filled !== leaf) secrets.remember(filled, path);
    return filled;
  };
  // An answer may be part of the next name.
  for (let current = mapLeaves(node, refill); ; current = mapLeaves(current, refill)) {
    const sending: Promise<void>[] = [];
    eachLeaf(current, ({ unset }, path) => {
      if (!unset?.request || sent.has(unset.request) || !isWanted(path)) return;
      sent.add(unset.request);
      sending.push(unset.request.send());
    });
    if (sending.length === 0) return current;
    await Promise.all(sending);
  }
}
