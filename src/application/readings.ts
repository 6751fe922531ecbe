import type { Setup } from '../discovery/setup.js';
import type { Status } from '../lifecycle/status.js';
import type { Snapshot } from '../plan/snapshot.js';

/** One thing that code has taken from a scope. */
interface Reading {
  /** Takes it again, on behalf of whoever is asking now. */
  repeat(): void;
  /** Whether what was taken may still be used. Without this function, it may. */
  isAlive?(): boolean;
}

export type Look<Seen> = (snapshot: Snapshot<Setup>) => Seen;

const isSameJson = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Notes what code reads from the scopes, so that a reload can tell what it has outdated. */
export class Readings {
  readonly #status: Status;
  /** The readings of the shared value that is being made, if one is. */
  #recording?: Reading[];

  constructor(status: Status) {
    this.#status = status;
  }

  /** Returns what `look` sees. If an `init` is looking, a reload in which that changes restarts its resource. */
  read<Seen>(
    snapshot: Snapshot<Setup>,
    key: string,
    look: Look<Seen>,
    isSame: (a: Seen, b: Seen) => boolean = isSameJson,
  ): Seen {
    const seen = look(snapshot);
    const isSameIn = (later: Snapshot): boolean => {
      try {
        return isSame(seen, look(later as Snapshot<Setup>));
      } catch {
        return false;
      }
    };
    const repeat = (): void => this.#status.noteReading(key, isSameIn);
    repeat();
    this.#recording?.push({ repeat });
    return seen;
  }

  get isRecording(): boolean {
    return this.#recording !== undefined;
  }

  /** A resource that has yet to start counts as taken from the first time that it is found running. */
  recordResource(idOf: () => string, take: () => void): void {
    let isStillUp = this.#status.watch(idOf());
    this.#recording?.push({
      repeat: () => {
        isStillUp ??= this.#status.watch(idOf());
        if (isStillUp) take();
      },
      isAlive: () => isStillUp?.() ?? true,
    });
  }

  /**
   * Makes a value that is handed to many, such as a model. Whoever calls `take` has read what `make` read. It returns
   * `false` once a resource that `make` took has stopped.
   */
  share<Value>(make: () => Value): { readonly value: Value; take(): boolean } {
    const outer = this.#recording;
    const readings: Reading[] = [];
    const take = (): boolean => {
      const isAlive = readings.every((reading) => reading.isAlive?.() ?? true);
      if (isAlive) for (const reading of readings) reading.repeat();
      return isAlive;
    };
    this.#recording = readings;
    try {
      return { value: make(), take };
    } finally {
      this.#recording = outer;
    }
  }
}
