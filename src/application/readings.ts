import type { Instance } from '../lifecycle/instance.js';
import type { Setup } from './setup.js';

/** One thing that code has taken from a scope. */
export interface Reading {
  /** Takes it again, on behalf of whoever is asking now. */
  repeat(): void;
  /** Whether what was taken may still be used. Default: yes. */
  isAlive?(): boolean;
}

/** What code has read from the scopes, so that a reload can tell what it has outdated. */
export class Readings {
  /** For each instance, a test of each thing that its `init` read: whether a setup has it unchanged. */
  readonly #tests = new WeakMap<Instance, Map<string, (root: Setup) => boolean>>();
  #recording?: Reading[];

  addTest(reader: Instance, key: string, isSame: (root: Setup) => boolean): void {
    const tests = this.#tests.get(reader) ?? new Map<string, (root: Setup) => boolean>();
    this.#tests.set(reader, tests.set(key, isSame));
  }

  areSameIn(root: Setup, reader: Instance): boolean {
    return [...(this.#tests.get(reader)?.values() ?? [])].every((isSame) => isSame(root));
  }

  get recording(): Reading[] | undefined {
    return this.#recording;
  }

  /**
   * For a value that is made once and handed to many, such as a model. Whoever calls `take` has read what `make` read;
   * it gives nothing once a resource that `make` took has stopped.
   */
  share<Value>(make: () => Value): { readonly value: Value; take(): boolean } {
    const [outer, readings] = [this.#recording, [] as Reading[]];
    this.#recording = readings;
    try {
      const take = (): boolean => {
        const isAlive = readings.every((reading) => reading.isAlive?.() ?? true);
        if (isAlive) for (const reading of readings) reading.repeat();
        return isAlive;
      };
      return { value: make(), take };
    } finally {
      this.#recording = outer;
    }
  }
}
