import type { CheckContext } from '../../contract/definition.js';
import { namedIn } from '../fields.js';
import { backendOf, type CacheOptions, namespaceOf } from './options.js';
import { DEFAULT_FOLDER } from './parameters.js';

interface KeySpace {
  readonly name: string;
  readonly options: CacheOptions;
  /** The server or folder, or nothing for a cache that no other can reach. */
  readonly place: string | undefined;
  readonly namespace: string;
  /** Whether keys are plain text after the namespace, so that a longer namespace can lie within it. */
  readonly nests: boolean;
}

function keySpacesOf(manager: string, caches: object, { resolvePath }: CheckContext): KeySpace[] {
  return namedIn<CacheOptions>(caches).map(([name, options]) => {
    const backend = backendOf(options);
    const place =
      'servers' in backend
        ? backend.servers.map(({ address, settings }) => `${address}/${settings.database ?? 0}`).join()
        : backend.kind === 'file'
          ? `${resolvePath(backend.folder ?? DEFAULT_FOLDER)}\0${backend.prefix}`
          : undefined;
    return {
      name,
      options,
      place: place?.replaceAll('localhost:', '127.0.0.1:'),
      namespace: namespaceOf(`${manager}.${name}`, options),
      nests: backend.kind === 'redis',
    };
  });
}

/** For a module's caches, those of its application. */
function outerKeySpaces(context: CheckContext): KeySpace[] {
  if (!context.name.includes(':')) return [];
  try {
    return keySpacesOf(
      'cachemanager',
      Object(context.app.getApplication().getOption('resources.cachemanager')),
      context,
    );
  } catch {
    // They are faulty, and their own check says so.
    return [];
  }
}

const covers = (outer: KeySpace, inner: KeySpace): boolean =>
  outer.place !== undefined &&
  outer.place === inner.place &&
  (outer.namespace === inner.namespace || (outer.nests && inner.namespace.startsWith(`${outer.namespace}:`)));

/** Warns of two caches that can read and clear each other's entries. */
export function checkOverlaps(context: CheckContext<object>): void {
  const own = keySpacesOf(context.name, context.options, context);
  const outer = outerKeySpaces(context);
  for (const [index, first] of own.entries())
    for (const second of [...own.slice(0, index), ...outer]) {
      const [wide, narrow] = covers(second, first) ? [second, first] : [first, second];
      if (!covers(wide, narrow)) continue;
      const { name, options } = own.includes(narrow) && prefixOption(narrow.options) ? narrow : first;
      context.report([name, ...(prefixOption(options) ?? [])], {
        severity: 'warning',
        code: 'overlapping-prefix',
        message: `the prefixes of the caches ${wide.name} and ${narrow.name} overlap, so clear() of ${wide.name} empties both`,
        hint: 'give one of them another prefix',
      });
    }
}

function prefixOption({ prefix, frontend }: CacheOptions): string[] | undefined {
  if (prefix) return ['prefix'];
  return frontend?.options?.cache_id_prefix ? ['frontend', 'options', 'cache_id_prefix'] : undefined;
}
