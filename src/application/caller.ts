import type { Caller } from '../contract/scope.js';
import { type Instance, isAvailable } from '../lifecycle/instance.js';
import { isConfigured } from '../plan/catalog.js';
import type { Kernel } from './kernel.js';

/** What a plugin may know of an instance whose `init` is running. */
export function callerOf(kernel: Kernel, instance: Instance): Caller {
  const { runtime } = kernel;
  const { id, module, origin } = instance.step;
  const isInConfig = (): boolean => {
    const setup = kernel.current?.of(module);
    return setup !== undefined && isConfigured(setup.catalog, origin.name);
  };
  const wasInConfig = isInConfig();
  return {
    name: origin.name,
    module,
    get state() {
      if (instance.state === 'starting') return 'starting';
      if (isAvailable(instance)) return 'running';
      if (runtime.performer.lastStarted.get(id) !== instance.settledAt) return 'outdated';
      // A reload that fails goes back to the old config.
      return wasInConfig && runtime.state !== 'reloading' && !isInConfig() ? 'outdated' : 'stopped';
    },
  };
}
