import { Budget } from './budget.js';
import { MAX_DEPTH } from './limits.js';
import { type Branch, type ConfigNode, createBranch, type Leaf } from './node.js';
import { bareValue } from './scalars.js';

const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|[^\s,:[\]{}"]+/g;

export const NOT_A_LIST = {
  code: 'invalid-list',
  message: 'starts with [ and is no JSON array that config can hold',
  hint: 'write ["a","b"] or a,b',
};

/** Every scalar becomes a string that says whether it had quotes, so that a long number keeps its digits. */
function markScalars(json: string): string {
  return json.replace(JSON_TOKEN, (token) => (token[0] === '"' ? `"q${token.slice(1)}` : `"b${token}"`));
}

/** The list in a variable's text: a JSON array, or values between commas. Nothing, for an array that is broken. */
export function splitList(leaf: Leaf, budget = new Budget()): Branch | undefined {
  const text = leaf.text.trim();
  let commas = 0;
  for (let at = text.indexOf(','); at >= 0; at = text.indexOf(',', at + 1)) budget.requireRoom(++commas, leaf.place);
  const item = (written: string, value: unknown): Leaf => ({ ...leaf, replaced: undefined, text: written, value });
  const read = (data: unknown, depth: number): ConfigNode => {
    if (typeof data === 'string') {
      const written = data.slice(1);
      return data === 'bnull' ? item('', null) : item(written, data[0] === 'q' ? written : bareValue(written));
    }
    const branch = createBranch(leaf.place, Array.isArray(data));
    for (const [key, child] of Object.entries(data as object)) {
      if (key === 'q__proto__' || depth > MAX_DEPTH) throw new RangeError(NOT_A_LIST.message);
      branch.children.set(branch.list ? key : key.slice(1), read(child, depth + 1));
    }
    return branch;
  };
  // `[::1]:80` is an address.
  if (!text.startsWith('[') || /^\[[\da-f]*:/i.test(text)) {
    const items = text.split(',').map((one) => one.trim());
    return read(
      items.filter(Boolean).map((one) => `q${one}`),
      0,
    ) as Branch;
  }
  try {
    JSON.parse(text);
    return read(JSON.parse(markScalars(text)), 0) as Branch;
  } catch {
    return undefined;
  }
}

/** As `splitList`, with a value that is `unset` for a broken array. `what` names the text in that error. */
export function listIn(leaf: Leaf, what: string, budget?: Budget): ConfigNode {
  if (leaf.unset) return leaf;
  return (
    splitList(leaf, budget) ?? {
      ...leaf,
      unset: { ...NOT_A_LIST, message: `${what} ${NOT_A_LIST.message}`, isMistake: true },
    }
  );
}
