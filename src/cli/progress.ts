import type { Application } from '../index.js';

/** A resource is slow if it is starting at two looks, which are this far apart. */
const LOOK_MS = 500;

/** Wipes the line of `showProgress`, so that what a resource prints does not land in it. */
export function wipeProgress(): void {
  if (process.stderr.isTTY) process.stderr.write('\x1b[K');
}

/** On a terminal, names the resources that a slow start is waiting for. Returns the function that ends this. */
export function showProgress(app: Application): () => void {
  const { stderr } = process;
  let before: string[] = [];
  let isShown = false;
  const show = (text: string): void => {
    if (text || isShown) stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}\r`);
    isShown = text !== '';
  };
  const timer = setInterval(() => {
    if (!stderr.isTTY) return;
    const starting = app.getStartingNames();
    const slow = starting.filter((name) => before.includes(name));
    before = starting;
    show(slow.length > 0 ? `waiting for ${slow.join(', ')} …` : '');
  }, LOOK_MS).unref();
  return () => {
    clearInterval(timer);
    show('');
  };
}
