// The edits that kinds of mistake are made of. A kind takes the lines of a file and gives others, or nothing.
import { createHash } from 'node:crypto';

export function createRandom(seed) {
  let count = 0;
  const below = (bound) => createHash('sha1').update(`${seed} ${count++}`).digest().readUInt32BE() % bound;
  const shuffle = (items) =>
    items
      .map((item) => [below(2 ** 30), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  return { below, shuffle, pick: (items) => items[below(items.length)] };
}

/** A letter left out, doubled, swapped with the next, or hit wrongly. */
export function typo(word, { below, pick }) {
  const at = pick([...word.matchAll(/[a-z](?=[a-z])/gi)].map(({ index }) => index)) ?? 0;
  const [before, letter, after] = [word.slice(0, at), word[at], word.slice(at + 1)];
  const slips = [after, letter + letter + after, after.slice(0, 1) + letter + after.slice(1), pick('aeinrst') + after];
  const slipped = before + slips[below(slips.length)];
  return slipped.toLowerCase() === word.toLowerCase() ? before + after : slipped;
}

/** Changes one line that matches. `change` gives its new text, or nothing to remove it. */
export const onLine = (pattern, change) => (lines, random) => {
  const at = random.pick(lines.flatMap((line, index) => (pattern.test(line.trim()) ? index : [])));
  if (at === undefined) return undefined;
  const changed = change(lines[at].trim(), random);
  const edited = changed === undefined ? lines.toSpliced(at, 1) : lines.with(at, changed);
  return { lines: edited, change: changed ?? `without ${lines[at]}` };
};

/** Replaces the first group of the pattern: by a text, by one of a list, or by what a function makes of it. */
export const replace = (pattern, by) =>
  onLine(pattern, (line, random) => {
    const [start, end] = new RegExp(pattern, `${pattern.flags}d`).exec(line).indices[1];
    const text = typeof by === 'function' ? by(line.slice(start, end), random) : random.pick([by].flat());
    return line.slice(0, start) + text + line.slice(end);
  });

/** Replaces the value of a key that matches. */
export const setValue = (key, by) => replace(new RegExp(`^(?:${key.source})\\s*=\\s*([^;]*)`, 'i'), by);

/** Adds a line after one that matches. */
export const addAfter = (pattern, added) =>
  onLine(pattern, (line, random) => `${line}\n${random.pick([added].flat())}`);

/** One of several ways to make the same mistake. */
export const oneOf =
  (...kinds) =>
  (lines, random) =>
    random
      .shuffle(kinds)
      .map((kind) => kind(lines, random))
      .find(Boolean);
