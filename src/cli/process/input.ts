import { fstatSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { activeHandles } from './activity/observe.js';

/** Merely to ask for `process.stdin` would open a pipe or terminal, and change its mode for other processes. */
function openInput(): Readable | undefined {
  if (fstatSync(0).isFile()) return process.stdin;
  return activeHandles().find((handle) => Reflect.get(handle, 'fd') === 0) as Readable | undefined;
}

/** Says whether someone listens for the rest of stdin. A prompt or a wait for a key has no end to wait for. */
export function inputState(): 'reading' | 'paused' | undefined {
  const input = openInput();
  if (!input?.readable || Reflect.get(input, 'isRaw')) return undefined;
  if (input.listenerCount('readable') > 0) return 'reading';
  if (input.listenerCount('data') === 0) return undefined;
  return input.isPaused() ? 'paused' : 'reading';
}
