// Node writes as much of a `console.log` as a pipe takes, and queues the rest. The log writes to the same pipe past
// that queue, so the two take turns, or the line of one would land within a line of the other.
import { channel } from 'node:diagnostics_channel';
import type { Writable } from 'node:stream';

/** Whoever subscribes, as the command does, writes out at once what stdout and stderr have queued. */
const drainRequests = channel('bootwright:log:drain');

export class SharedPipe {
  readonly #streams: readonly Writable[];
  #isHeld = false;
  /** The process is exiting, and the streams will write no more. */
  #isAbandoned = false;
  #onDrain?: () => void;

  /** `streams` are those of Node's that write to the pipe: one, or both after `2>&1`. */
  constructor(streams: readonly Writable[]) {
    this.#streams = streams;
  }

  hasQueuedText(): boolean {
    return this.#streams.some((stream) => stream.writableLength > 0);
  }

  /** Whether a stream may be part way through a line. */
  isTaken(): boolean {
    return !this.#isHeld && !this.#isAbandoned && this.hasQueuedText();
  }

  /** Keeps the streams off the pipe until `release`. If one has the pipe, `onFree` is called when it has drained. */
  claim(onFree: () => void): void {
    if (this.isTaken()) {
      if (this.#onDrain) return;
      this.#onDrain = onFree;
      // It comes first, since a producer that waits for `drain` takes the pipe again at once.
      for (const stream of this.#streams) stream.prependListener('drain', onFree);
    } else if (!this.#isHeld) {
      this.#isHeld = true;
      for (const stream of this.#streams) stream.cork();
    }
  }

  release(): void {
    for (const stream of this.#streams) {
      if (this.#onDrain) stream.off('drain', this.#onDrain);
      if (this.#isHeld) stream.uncork();
    }
    this.#onDrain = undefined;
    this.#isHeld = false;
  }

  /** At the exit a stream gets no further turn, and Node drops its queue unless the owner of the process writes it. */
  takeAtExit(): { readonly hasCutLine: boolean } {
    if (drainRequests.hasSubscribers) drainRequests.publish({});
    else this.#isAbandoned = true;
    return { hasCutLine: this.#isAbandoned };
  }
}
