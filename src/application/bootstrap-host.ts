import { emptyTree } from '../config/compose.js';
import { readObject } from '../config/formats/object.js';
import { mergeResource } from '../config/merge.js';
import { nodeAt } from '../config/node.js';
import type { Scope } from '../contract/scope.js';
import { BootwrightError } from '../diagnostics/errors.js';
import type { BootstrapHost } from '../plugins/bootstrap.js';
import { toDefinition } from '../plugins/definitions.js';
import type { Registry } from '../plugins/resource-catalog.js';
import type { Kernel } from './kernel.js';
import type { Setup } from './setup.js';

/** The side of an application or module that only its Bootstrap sees. */
export function createBootstrapHost(kernel: Kernel, scope: Scope, registry: Registry): BootstrapHost {
  const module = scope.getModuleName();
  const setup = (): Setup => kernel.current?.of(module) as Setup;
  const changed = (): void => {
    kernel.registrations++;
    for (const { catalog } of (kernel.current as Setup).withModules()) catalog.reset();
  };

  return {
    scope,
    methodNames: () => [...setup().catalog.methods.values()].map(({ name }) => name),
    pluginNames: () => setup().catalog.pluginNames(),
    onShutdown: (hook) => kernel.onShutdown(hook),

    register(resource, options) {
      const definition = typeof resource === 'string' ? undefined : toDefinition(resource);
      const key = typeof resource === 'string' ? resource : definition?.type;
      if (!key) {
        const message = 'registerPluginResource needs a name, or a definition with a type and an init function';
        throw new BootwrightError({
          code: 'invalid-plugin',
          message,
          hint: "pass defineResource({ type: 'name', init() { … } })",
        });
      }
      const id = setup().paths.split(key).short.toLowerCase();
      const tree = readObject({ resources: { [key]: options ?? true } }).common.applyTo(emptyTree(), []);
      const given = nodeAt(tree, ['resources', key]);
      if (definition) registry.definitions.set(id, definition);
      registry.entries.set(id, { key, node: given && mergeResource(setup().catalog.entry(id)?.node, given, id) });
      changed();
    },

    unregister(name) {
      registry.entries.set(setup().paths.split(name).short.toLowerCase(), undefined);
      changed();
    },

    async dispatch(request) {
      const front = (await scope.resource('frontController')) as { dispatch(request: unknown): unknown };
      return front.dispatch(request ?? {});
    },
  };
}
