import type { Caller } from '../contract/scope.js';
import type { InitRun } from '../lifecycle/status.js';
import { isConfigured } from '../plan/catalog.js';
import { scopeIn } from '../plan/snapshot.js';
import type { Kernel } from './kernel.js';

/** Returns what a plugin may know of the resource whose `init` has called it. */
export function callerOf(kernel: Kernel, init: InitRun): Caller {
  const { module, origin } = init.step;
  const isInConfig = (): boolean => {
    const setup = kernel.snapshot && scopeIn(kernel.snapshot, module);
    return setup !== undefined && isConfigured(setup, origin.name);
  };
  const wasInConfig = isInConfig();
  return {
    name: origin.name,
    module,
    get state() {
      const state = init.state();
      // A reload that is under way may yet fail, and go back to the old config.
      const isDropped = state === 'stopped' && wasInConfig && kernel.lifecycle.state !== 'reloading' && !isInConfig();
      return isDropped ? 'outdated' : state;
    },
  };
}
