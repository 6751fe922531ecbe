import { type ControllerPlugin, type Hook, STARTUP } from './dispatch.js';
import { instanceOf, type Plugin } from './plugins.js';
import type { Settings } from './settings.js';

/** A plugin as it takes part in one dispatch. */
export interface Member {
  readonly plugin: ControllerPlugin;
  readonly index: number;
  /** The hooks that have returned. One that threw has not let the dispatch in. */
  readonly passed: Set<Hook>;
}

const byIndex = (a: Member, b: Member): number => a.index - b.index;

/** The plugins of one dispatch. Each joins when the first request comes that it applies to. */
export class Members {
  readonly #joined = new Map<Plugin, Member>();
  readonly #lifetimes: readonly AbortSignal[];

  /** What was registered in any of `lifetimes` takes part. */
  constructor(lifetimes: readonly AbortSignal[]) {
    this.#lifetimes = [...new Set(lifetimes)];
  }

  /** In the order of their indexes. As in Zend, one without takes the first free from the count of those before it. */
  of(settings: Settings): Member[] {
    const members: Member[] = [];
    for (const plugin of settings.plugins(this.#lifetimes)) {
      let index = plugin.stackIndex ?? members.length;
      while (plugin.stackIndex === undefined && members.some((member) => member.index === index)) index++;
      const member = this.#joined.get(plugin) ?? { plugin: instanceOf(plugin), index, passed: new Set() };
      this.#joined.set(plugin, member);
      members.push(member);
    }
    return members.sort(byIndex);
  }

  all(): Member[] {
    return [...this.#joined.values()].sort(byIndex);
  }
}

/** The first startup hook that one of `members` has missed. */
export function missedStartup(members: readonly Member[]): [Member, Hook] | undefined {
  for (const hook of STARTUP) {
    const member = members.find(({ plugin, passed }) => plugin[hook] && !passed.has(hook));
    if (member) return [member, hook];
  }
  return undefined;
}
