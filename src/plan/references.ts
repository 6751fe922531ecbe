// The definitions that others name in `dependsOn` and `optional`, which need not be listed anywhere else.
import type { Reference, ResourceDefinition } from '../contract/definition.js';

/** Returns each definition that `roots` refer to, however indirectly, and that has a type. */
export function referencedBy(roots: Iterable<ResourceDefinition>): Set<ResourceDefinition & { type: string }> {
  const found = new Set<ResourceDefinition & { type: string }>();
  const add = (need: string | Reference): void => {
    if (typeof need !== 'string' && need?.type) found.add(need as ResourceDefinition & { type: string });
  };
  const follow = ({ dependsOn, optional }: ResourceDefinition): void => {
    if (Array.isArray(dependsOn)) dependsOn.forEach(add);
    if (Array.isArray(optional)) optional.forEach(add);
  };
  for (const root of roots) follow(root);
  for (const definition of found) follow(definition);
  return found;
}
