// A caller's field that has the name of one of ours is kept under that name with an underscore before it.
import type { Bindings, Logger } from 'pino';
import { OWN_FIELDS } from './entry.js';
import { membersOf, objectOf } from './members.js';

const OWN_NAME = `(${OWN_FIELDS.join('|')})`;
/** This also matches a nested key, which only costs a closer look. */
const WRITTEN_TWICE = new RegExp(`"${OWN_NAME}":.*"\\1":`, 's');
const RENAMED = new RegExp(`^_+${OWN_NAME}$`);

export function freeName(name: string, taken: ReadonlySet<string>): string {
  return taken.has(`_${name}`) ? freeName(`_${name}`, taken) : `_${name}`;
}

/** Returns the name that the caller gave to a field. */
export function originalName(key: string): string {
  return RENAMED.exec(key)?.[1] ?? key;
}

/** pino writes the caller's fields after ours, and the message last. */
export function renameClashes(line: string): string {
  if (!WRITTEN_TWICE.test(line)) return line;
  const members = membersOf(line);
  const keys = members.map(({ key }) => key);
  const taken = new Set(keys);
  return objectOf(
    members.map((member, index) => {
      const { key, json } = member;
      if (!OWN_FIELDS.includes(key)) return member;
      if (index === (key === 'msg' ? keys.lastIndexOf(key) : keys.indexOf(key))) return member;
      const name = freeName(key, taken);
      taken.add(name);
      return { key: name, json };
    }),
  );
}

function withLevelRenamed(bindings: Bindings, parent: Logger): Bindings {
  if (bindings?.level === undefined) return bindings;
  const { level, ...others } = bindings;
  return { [freeName('level', new Set(Object.keys({ ...parent.bindings(), ...others })))]: level, ...others };
}

/** pino drops a binding called `level` before it is written, so that one is renamed on its way in. */
export function keepLevelBindings(log: object): void {
  const { child, setBindings } = log as Logger;
  // A child logger inherits from its parent, and so has these too.
  Object.assign(log, {
    child(this: Logger, bindings: Bindings, options?: object): unknown {
      return child.call(this, withLevelRenamed(bindings, this), options);
    },
    setBindings(this: Logger, bindings: Bindings): void {
      setBindings.call(this, withLevelRenamed(bindings, this));
    },
  });
}
