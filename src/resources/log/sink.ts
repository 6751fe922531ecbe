import { writeSync } from 'node:fs';
import { blockFor } from '../../time/time-limit.js';
import { codeOf } from '../../values/kinds.js';
import { atExit, cancelAtExit } from './at-exit.js';
import { SharedPipe } from './shared-pipe.js';

/** How long a reader may take nothing before writes stop waiting for it, and before a flush gives it up. */
const BLOCK_MS = 5000;
const GIVE_UP_MS = 15_000;
const RETRY_MS = 20;
const MOST_WAITING = 100_000;

export type OnError = (error: unknown) => void;

export interface Sink {
  /** Never throws. */
  write(text: string, onError: OnError): void;
  /** Resolves when each text has been written, or has failed. */
  flush(): Promise<void>;
}

const now = (): number => process.uptime() * 1000;

/**
 * Writes to a descriptor before it returns, so that an exit loses nothing; `process.stdout` would queue for a pipe.
 * A text waits in memory only if the reader has stalled, or while another writer to the pipe is part way through a line.
 */
export class DescriptorSink implements Sink {
  readonly #descriptor: number;
  readonly #pipe: SharedPipe;
  readonly #waiting = new Set<{ text: string; rest?: Buffer; onError: OnError }>();
  #stalledAt?: number;
  /** When a retry first found the pipe taken. Before the event loop has turned, the other writer has had no chance. */
  #blockedAt?: number;
  #retry?: NodeJS.Timeout;
  /** A line has been cut short, and the next one must not be joined to it. */
  #isMidLine = false;

  constructor(descriptor: number, pipe = new SharedPipe([])) {
    this.#descriptor = descriptor;
    this.#pipe = pipe;
  }

  write(text: string, onError: OnError): void {
    const since = this.#stalledAt ?? this.#blockedAt ?? Infinity;
    if (this.#waiting.size < MOST_WAITING || now() - since < BLOCK_MS) this.#waiting.add({ text, onError });
    else onError(new Error('its reader is too far behind'));
    this.#send(BLOCK_MS);
  }

  async flush(): Promise<void> {
    const began = now();
    while (!this.#send(0)) {
      if (this.#pipe.isTaken()) {
        // The reader may be slow and sound, and a stream shows no progress. So the texts stay, until their turn or the exit.
        if (now() - began >= GIVE_UP_MS) return;
      } else if (this.#stalledMs() >= GIVE_UP_MS) this.#finish();
      if (this.#waiting.size > 0) await new Promise((retry) => setTimeout(retry, RETRY_MS));
    }
  }

  #stalledMs(): number {
    this.#stalledAt ??= now();
    return now() - this.#stalledAt;
  }

  #finish(): void {
    if (!this.#writeWaiting(GIVE_UP_MS)) {
      const error = new Error(`its reader has taken nothing for ${GIVE_UP_MS / 1000} s`);
      const lost = [...this.#waiting];
      this.#waiting.clear();
      for (const { onError } of lost) onError(error);
    }
    this.#pipe.release();
  }

  readonly #finishAtExit = (): void => {
    if (this.#pipe.isTaken() && this.#pipe.takeAtExit().hasCutLine) this.#isMidLine = true;
    this.#finish();
  };

  readonly #tryAgain = (): void => {
    if (this.#pipe.isTaken()) this.#blockedAt ??= now();
    this.#send(0);
  };

  /** Gives whether all is written, and otherwise sees to it that the rest is tried again. */
  #send(patienceMs: number): boolean {
    const isTaken = this.#pipe.isTaken();
    const isDone = this.#waiting.size === 0 || (!isTaken && this.#writeWaiting(patienceMs));
    if (!isDone) {
      this.#pipe.claim(this.#tryAgain);
      this.#retry ??= setInterval(this.#tryAgain, RETRY_MS);
      // A stream that is kept off the pipe no longer holds the process open for its own text.
      if (!isTaken && (this.#stalledMs() < GIVE_UP_MS || this.#pipe.hasQueuedText())) this.#retry.ref();
      else this.#retry.unref();
      atExit(this.#finishAtExit);
    } else if (this.#retry) {
      clearInterval(this.#retry);
      this.#retry = undefined;
      this.#pipe.release();
      cancelAtExit(this.#finishAtExit);
    }
    return isDone;
  }

  #writeWaiting(patienceMs: number): boolean {
    this.#blockedAt = undefined;
    for (const next of this.#waiting) {
      while (this.#waiting.has(next)) {
        try {
          next.rest ??= Buffer.from(this.#isMidLine ? `\n${next.text}` : next.text);
          const written = writeSync(this.#descriptor, next.rest);
          this.#stalledAt = undefined;
          this.#isMidLine = written < next.rest.length;
          if (this.#isMidLine) next.rest = next.rest.subarray(written);
          else this.#waiting.delete(next);
        } catch (error) {
          if (codeOf(error) !== 'EAGAIN') {
            this.#waiting.delete(next);
            next.onError(error);
          } else if (this.#stalledMs() >= patienceMs) return false;
          else blockFor(1);
        }
      }
    }
    return true;
  }
}
