// Takes the JSON that pino writes apart, one level at a time. `JSON.parse` would round a bigint, and drop the first of
// two equal keys.

export interface Member {
  /** The key of an object's member, or the index of an array's. */
  readonly key: string;
  readonly json: string;
}

/** Returns the index of the quote that ends the string which begins at `start`. */
function endOfString(json: string, start: number): number {
  let at = start + 1;
  while (at < json.length && json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at;
}

/** Splits the JSON of an object or an array. It must have no blanks between its tokens. */
export function membersOf(json: string): Member[] {
  const members: Member[] = [];
  let key: string | undefined;
  let start = 1;
  let depth = 0;
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') at = endOfString(json, at);
    else if (char === '{' || char === '[') depth++;
    else if (char === '}' || char === ']') depth--;
    if (char === ':' && depth === 1) {
      key = JSON.parse(json.slice(start, at));
      start = at + 1;
    } else if ((char === ',' && depth === 1) || (depth === 0 && at > start)) {
      members.push({ key: key ?? String(members.length), json: json.slice(start, at) });
      start = at + 1;
    }
  }
  return members;
}

export function objectOf(members: readonly Member[]): string {
  return `{${members.map(({ key, json }) => `${JSON.stringify(key)}:${json}`).join(',')}}`;
}
