import { writeSync } from 'node:fs';
import { codeOf } from '../../standalone/values.js';
import { atExit, cancelAtExit } from './at-exit.js';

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
 * Only what a stalled reader does not take waits in memory.
 */
export class DescriptorSink implements Sink {
  readonly #descriptor: number;
  readonly #waiting: { text: string; rest?: Buffer; onError: OnError }[] = [];
  #stalledAt?: number;
  #retry?: NodeJS.Timeout;
  /** A failure has cut a line short, and the next one must not be joined to it. */
  #isMidLine = false;

  constructor(descriptor: number) {
    this.#descriptor = descriptor;
  }

  write(text: string, onError: OnError): void {
    if (this.#waiting.length < MOST_WAITING) this.#waiting.push({ text, onError });
    else onError(new Error('its reader is too far behind'));
    this.#send(BLOCK_MS);
  }

  async flush(): Promise<void> {
    while (!this.#send(0)) {
      if (this.#stalledMs() >= GIVE_UP_MS) this.#finish();
      else await new Promise((retry) => setTimeout(retry, RETRY_MS));
    }
  }

  #stalledMs(): number {
    this.#stalledAt ??= now();
    return now() - this.#stalledAt;
  }

  readonly #finish = (): void => {
    if (this.#writeWaiting(GIVE_UP_MS)) return;
    const error = new Error(`its reader has taken nothing for ${GIVE_UP_MS / 1000} s`);
    for (const { onError } of this.#waiting.splice(0)) onError(error);
  };

  /** Gives whether all is written, and otherwise sees to it that the rest is tried again. */
  #send(patienceMs: number): boolean {
    const isDone = this.#writeWaiting(patienceMs);
    if (isDone && !this.#retry) return true;
    clearTimeout(this.#retry);
    this.#retry = isDone ? undefined : setTimeout(() => this.#send(0), RETRY_MS).unref();
    (isDone ? cancelAtExit : atExit)(this.#finish);
    return isDone;
  }

  #writeWaiting(patienceMs: number): boolean {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      try {
        next.rest ??= Buffer.from(this.#isMidLine ? `\n${next.text}` : next.text);
        const written = writeSync(this.#descriptor, next.rest);
        this.#stalledAt = undefined;
        this.#isMidLine = written < next.rest.length;
        if (this.#isMidLine) next.rest = next.rest.subarray(written);
        else this.#waiting.shift();
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') this.#waiting.shift()?.onError(error);
        else if (this.#stalledMs() >= patienceMs) return false;
        else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      }
    }
    return true;
  }
}
