// pino's own `redact` is not used: a child logger can switch it off, and where a wildcard and a key lead into the same
// object it changes the caller's. This one works on the JSON, after all serializers.
import { type Member, membersOf, objectOf } from './members.js';
import { type LogOptions, redactOptionsOf } from './options.js';
import { originalName } from './own-fields.js';
import { keysOfPath } from './redact-path.js';

type Path = readonly string[];

/** An entry begins with its level, the level's name and its time, which no path reaches. */
const FIXED_FIELDS = 3;

export interface Redactor {
  entry(line: string): string;
  /** Redacts an object that does not become fields, such as one that `%j` puts into the message. */
  value(json: string): string;
}

/** Returns `undefined` if there is nothing to redact. */
export function redactorOf(options: LogOptions): Redactor | undefined {
  const { paths: written = [], censor = '[Redacted]', remove } = redactOptionsOf(options);
  if (written.length === 0) return undefined;
  const allPaths = written.map((path) => keysOfPath(path) as Path);

  function censored(json: string, place: Path): string | undefined {
    if (remove) return undefined;
    return JSON.stringify(typeof censor === 'function' ? censor(JSON.parse(json), place) : censor);
  }

  /** `place` is where the member lies, and `paths` are those that lead to its parent. */
  function redactMember({ key, json }: Member, paths: readonly Path[], place: Path): string | undefined {
    const depth = place.length;
    const name = depth === 0 ? originalName(key) : key;
    const leading = paths.filter((path) => path[depth] === '*' || path[depth] === key || path[depth] === name);
    if (leading.length === 0) return json;
    if (leading.some((path) => path.length === depth + 1)) return censored(json, [...place, name]);
    return redactWithin(json, leading, [...place, name]);
  }

  function redactWithin(json: string, paths: readonly Path[], place: Path, skipped = 0): string {
    const isArray = json.startsWith('[');
    if (!isArray && !json.startsWith('{')) return json;
    const members = membersOf(json).map((member, index) => ({
      key: member.key,
      json: index < skipped ? member.json : redactMember(member, paths, place),
    }));
    // A removed item leaves a null, so that the others keep their indexes.
    if (isArray) return `[${members.map((item) => item.json ?? 'null').join(',')}]`;
    return objectOf(members.filter((member): member is Member => member.json !== undefined));
  }

  return {
    entry: (line) => redactWithin(line, allPaths, [], FIXED_FIELDS),
    value: (json) => redactWithin(json, allPaths, []),
  };
}
